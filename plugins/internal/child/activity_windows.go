package child

import (
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// jobAccounting is Windows's JOBOBJECT_BASIC_ACCOUNTING_INFORMATION.
type jobAccounting struct {
	userTime, kernelTime int64 // in units of jobTimeUnit
	_                    [2]int64
	_                    [4]uint32
}

const jobTimeUnit = 100 * time.Nanosecond

// observerOf returns a function that observes a job's processes. A job does not tell its
// threads' states, so it counts as working if it has used any time since the last look.
func observerOf(job windows.Handle) func() activity {
	var last activity
	info := new(jobAccounting) // on the heap, where it cannot move while Windows writes to it
	return func() activity {
		if windows.QueryInformationJobObject(job, windows.JobObjectBasicAccountingInformation,
			uintptr(unsafe.Pointer(info)), uint32(unsafe.Sizeof(*info)), nil) != nil {
			return activity{}
		}
		now := activity{cpu: time.Duration(info.userTime+info.kernelTime) * jobTimeUnit}
		if now.cpu > last.cpu {
			now.state = working
		}
		last = now
		return now
	}
}
