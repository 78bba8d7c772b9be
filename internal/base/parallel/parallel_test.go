package parallel

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestForRunsEachJobOnce(t *testing.T) {
	runs := make([]int, 1000)
	err := For(t.Context(), len(runs), func(i int) error { runs[i]++; return nil })
	if err != nil || slices.Min(runs) != 1 || slices.Max(runs) != 1 {
		t.Errorf("jobs ran %d to %d times, with error %v", slices.Min(runs), slices.Max(runs), err)
	}
}

func TestForStopsAtAFailureOrWhenCanceled(t *testing.T) {
	failure := errors.New("failed")
	if err := For(t.Context(), 1<<30, func(int) error { return failure }); !errors.Is(err, failure) {
		t.Errorf("a failing job gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := For(ctx, 1<<30, func(int) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("canceling gave %v", err)
	}
}

func TestForPanicsOnTheCallersGoroutine(t *testing.T) {
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.HasPrefix(cause, "broken job") {
			t.Errorf("recovered %q", cause)
		}
	}()
	_ = For(t.Context(), 8, func(int) error { panic("broken job") })
}
