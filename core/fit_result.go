package core

// Result is a fitted distribution and its certificate.
type Result struct {
	Distribution
	// Bracket holds the distribution's own error, and the rounds that were run.
	Bracket
	// Delta is the tolerance that applied.
	Delta float64
	// Certified means Error - LowerBound <= Delta, and nothing else.
	Certified bool
	Status    Status
	// Trace shows the bracket closing during the search, in at most 256 entries.
	Trace []Bracket
	// Proof lets the lower bound be checked without fitting again.
	Proof Proof
	// Rounding and PriorKind are not saved in a model file.
	Rounding  Rounding
	PriorKind PriorKind
	// Particles, under KeepParticles, is the large distribution that was thinned to the
	// result. It nearly fits the workload, and is empty under [NoPrior].
	Particles Distribution
	// Estimates, under KeepParticles, has the result's mass in each range.
	Estimates []float64
}

// Bracket is what is known about the optimum after some rounds: it is at least
// LowerBound, which is proven, and at most Error, which is measured.
type Bracket struct {
	Round      int
	LowerBound float64
	Error      float64
}

// Status is why a fit stopped.
type Status uint8

// The reasons to stop. Only Converged comes with a closed gap for certain.
const (
	Converged   Status = iota // the error is within delta of the bound
	EffortSpent               // more work stopped narrowing the gap
	SizeLimited               // the gap closed, but not with MaxPoints points
	TimedOut                  // the context's deadline passed
	Interrupted               // the context was canceled
)

var statusNames = []string{"converged", "effort-spent", "size-limited", "timed-out", "interrupted"}

func (s Status) String() string { return nameOf(statusNames, s) }

// MarshalText returns the status's name.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText accepts what MarshalText returns.
func (s *Status) UnmarshalText(text []byte) error { return parseName(statusNames, text, s) }
