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
	// the certificate. Zero means min(20000, 4/Delta²), which is exceeded only
	// to keep the certificate. Smoothing uses all of it, up to a million points, so
	// a larger one resolves smaller queries and takes longer.
	MaxPoints int
	// SkipSmoothing gives a faster, smaller fit that is as good on the workload
	// and worse on other queries.
	SkipSmoothing bool
	Oracle        Oracle
	Schedule      Schedule
	// Seed fixes every random choice.
	Seed uint64
	// WarmStart is an earlier result to start from, on the same axes. Points
	// outside the domain are moved into it.
	WarmStart Distribution
	// Progress, if set, is called often, and never by two goroutines at once.
	Progress func(Progress)
}

// Bracket is what is known about the optimum after some rounds: it is at least
// LowerBound, which is proven, and at most Error, which is measured.
type Bracket struct {
	Round      int
	LowerBound float64
	Error      float64
}

// Progress describes a fit that is under way.
type Progress struct {
	Step Step
	// Done is a rough share of this step, from 0 to 1.
	Done float64
	Bracket
}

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
}
