package core

// Problem is a workload: ranges, and the share of the rows that each matched.
// The selectivities may contradict one another.
type Problem struct {
	Family        RangeFamily
	Selectivities []float64
}

// Settings steers a fit. The zero value is a good default.
type Settings struct {
	Loss Loss
	// Delta is the allowed distance from the optimum, in the loss's units. Zero
	// means the loss's DefaultDelta.
	Delta float64
	// MaxPoints is a hard limit on the size of the result, even at the cost of
	// the certificate. Smoothing uses all of it, up to a million points, so a
	// larger one resolves smaller queries and takes longer.
	//
	// Zero means a soft limit of min(20000, 4/Delta²), or fewer in over 100
	// dimensions. That grows for small queries, which need points of their own, and
	// for a large Prior. It is also exceeded to keep the certificate.
	MaxPoints int
	// SkipSmoothing gives a faster, smaller fit that is as good on the workload
	// and worse on other queries. It has no prior, unless Prior is set.
	SkipSmoothing bool
	// KeepParticles puts all that smoothing pooled in the result, for a caller that
	// goes on to fit a density. Smoothing is then shorter, and in over 15 dimensions
	// the default size is smaller.
	KeepParticles bool
	// AddedAxes is the number of axes that the caller will add to each point. The
	// default size allows for them.
	AddedAxes int
	Oracle    Oracle
	Schedule  Schedule
	// Seed fixes every random choice.
	Seed uint64
	// WarmStart is an earlier result to start from, on the same axes. Points
	// outside the domain are moved into it.
	WarmStart Distribution
	// Prior, if it has points, is the shape to keep where the queries allow: a sample
	// of rows, say, or places where people live. The fit reweights those points, and
	// adds others only where the queries cannot be met without. They are on the family's
	// axes, and any outside the domain are moved into it.
	Prior Distribution
	// Progress, if set, is called often, and never by two goroutines at once.
	Progress func(Progress)
}

// Schedule is how the search picks its guesses, step and number of rounds.
type Schedule uint8

// The schedules.
const (
	Adaptive Schedule = iota // stop each probe as soon as it is decided
	Theory                   // the paper's constants: for tiny inputs only
)

var scheduleNames = []string{"adaptive", "theory"}

func (s Schedule) String() string { return nameOf(scheduleNames, s) }

// MarshalText returns the schedule's name.
func (s Schedule) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText accepts adaptive or theory.
func (s *Schedule) UnmarshalText(text []byte) error { return parseName(scheduleNames, text, s) }
