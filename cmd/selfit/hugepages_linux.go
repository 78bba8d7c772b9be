// The race detector would take a second to shadow the allocation below.

//go:build !race

package main

import (
	"runtime"
	"strings"
	"syscall"
	"unsafe"
)

// useHugePages asks Linux to back the start of the heap with pages of 2 MB. Many systems give those
// only on request, and faulting in small ones is then up to a quarter of a short fit's time.
//
// Go has no setting for this, but the advice stays with the addresses. So it is given for one large
// allocation, which is never touched and so takes no memory, and which the heap then reuses.
func useHugePages() {
	const heapBytes = 512 << 20
	// Where addresses are rationed, as by ulimit -v, a failed allocation would be fatal. A failed mapping is not.
	trial, err := syscall.Mmap(-1, 0, 2*heapBytes, syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil || syscall.Munmap(trial) != nil {
		return
	}
	// A Builder does not clear its storage. make does, if any part of it was used before.
	var storage strings.Builder
	storage.Grow(heapBytes)
	storage.WriteByte(0) // an empty string has no address
	heap := unsafe.Slice(unsafe.StringData(storage.String()), heapBytes)
	_ = syscall.Madvise(heap, syscall.MADV_HUGEPAGE) // a refusal costs only speed
	runtime.GC()
}
