package core

// Progress describes a fit that is under way.
type Progress struct {
	Step Step
	// Done is a rough share of this step, from 0 to 1.
	Done float64
	Bracket
}

// Step is a stage of the fit.
type Step uint8

// The stages, in order.
const (
	Searching Step = iota
	Smoothing
	Thinning
	Measuring
	Refining    // the density, which package model goes on to fit
	Calibrating // the same package cross-validates
)

var stepNames = []string{"searching", "smoothing", "thinning", "measuring", "refining", "calibrating"}

func (s Step) String() string { return nameOf(stepNames, s) }

const maxTrace = 256

// trace keeps evenly spaced brackets, however many rounds there are. Whenever it is
// full, it drops every other one, and skips twice as far from then on.
type trace struct {
	kept    []Bracket
	spacing int // the rounds to skip after each that is kept
}

func (t *trace) add(b Bracket) {
	if n := len(t.kept); n > 0 && b.Round <= t.kept[n-1].Round+t.spacing {
		return
	}
	if len(t.kept) == maxTrace-1 {
		for i := range maxTrace / 2 {
			t.kept[i] = t.kept[2*i]
		}
		t.kept = t.kept[:maxTrace/2]
		t.spacing = 2*t.spacing + 1
	}
	t.kept = append(t.kept, b)
}

// entries returns the trace, ending with the given bracket.
func (t *trace) entries(last Bracket) []Bracket {
	if n := len(t.kept); n > 0 && t.kept[n-1].Round == last.Round {
		t.kept = t.kept[:n-1]
	}
	return append(t.kept, last)
}

// report tells the caller how far the fit is. That has no effect on the result.
func (f *fitter) report(step Step, done float64) {
	if f.Progress != nil {
		f.Progress(Progress{Step: step, Done: min(max(done, 0), 1), Bracket: f.bracket})
	}
}
