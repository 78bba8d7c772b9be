//go:build unix

package child

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// activityOf observes a whole process group, since a plugin may be a script whose child
// does the work.
func activityOf(groupID int) activity {
	if runtime.GOOS == "linux" {
		return activityFromProc(groupID)
	}
	return activityFromPS(groupID)
}

// The fields of /proc/PID/stat, counted from the one after the program's name.
const (
	statState = 0
	statGroup = 2
	// Four fields have the time in user and in system mode, of the process and of the
	// children that it has waited for.
	statFirstTime, statLastTime = 11, 14
	statTimeUnit                = 10 * time.Millisecond
)

func activityFromProc(groupID int) activity {
	var total activity
	processes, _ := filepath.Glob("/proc/[0-9]*") // only a bad pattern fails
	for _, process := range processes {
		fields := readStat(process)
		if fields == nil || fields[statGroup] != strconv.Itoa(groupID) {
			continue
		}
		for _, field := range fields[statFirstTime : statLastTime+1] {
			units, _ := strconv.ParseInt(field, 10, 64)
			total.cpu += time.Duration(units) * statTimeUnit
		}
		// The state of a process is only that of its first thread.
		threads, _ := filepath.Glob(process + "/task/*")
		for _, thread := range threads {
			if fields := readStat(thread); fields != nil {
				total.state = max(total.state, parseState(fields[statState]))
			}
		}
	}
	return total
}

// readStat returns the fields of a process or a thread, or nil if it has ended.
func readStat(folder string) []string {
	text, _ := os.ReadFile(folder + "/stat")
	// The name is in parentheses, and may itself have spaces and parentheses.
	fields := strings.Fields(string(text[bytes.LastIndexByte(text, ')')+1:]))
	if len(fields) <= statLastTime {
		return nil
	}
	return fields
}

// psTimeout keeps a ps that hangs from hiding a plugin that does.
const psTimeout = 10 * time.Second

// activityFromPS is for macOS and the BSDs, which have no /proc.
func activityFromPS(groupID int) activity {
	ctx, cancel := context.WithTimeout(context.Background(), psTimeout)
	defer cancel()
	listing, _ := exec.CommandContext(ctx, "/bin/ps", "-A", "-o", "pgid=", "-o", "state=", "-o", "time=").Output()
	return parsePS(string(listing), groupID)
}

// parsePS adds up a group's lines, such as "812 R+ 1:02.50".
func parsePS(listing string, groupID int) activity {
	var total activity
	for line := range strings.Lines(listing) {
		fields := strings.Fields(line)
		if len(fields) != 3 || fields[0] != strconv.Itoa(groupID) {
			continue
		}
		total.state = max(total.state, parseState(fields[1]))
		seconds := 0.0
		for part := range strings.SplitSeq(fields[2], ":") {
			number, _ := strconv.ParseFloat(part, 64)
			seconds = 60*seconds + number
		}
		total.cpu += time.Duration(seconds * float64(time.Second))
	}
	return total
}

func parseState(letters string) runState {
	switch letters[0] {
	case 'R', 'D', 'U': // a wait for a disk is D on Linux, and U on macOS
		return working
	case 'T', 't':
		return suspended
	default:
		return asleep
	}
}
