//go:build !race

package main

import (
	"bytes"
	"fmt"
	"os"
	"runtime"
	"testing"
)

func TestAskingForHugePagesTakesNoMemory(t *testing.T) {
	residentMB := func() int {
		var all, resident int
		if _, err := fmt.Sscan(readText(t, "/proc/self/statm"), &all, &resident); err != nil {
			t.Fatal(err)
		}
		return resident * os.Getpagesize() >> 20
	}
	// Leave used pages at the end of the heap, where the large allocation will start.
	runtime.KeepAlive(bytes.Repeat([]byte{1}, 16<<20))
	runtime.GC()
	before := residentMB()
	useHugePages()
	if grown := residentMB() - before; grown > 100 {
		t.Errorf("it took %d MB", grown)
	}
}
