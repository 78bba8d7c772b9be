package core

import (
	"fmt"
	"slices"
	"strings"
)

// Type is what an axis holds. Every type but Real has whole coordinates.
type Type uint8

// The types of an axis.
const (
	Real      Type = iota
	Integer        // a whole number
	Date           // days since 1970-01-01
	Timestamp      // microseconds since 1970-01-01 00:00 UTC
	Boolean        // 0 or 1
	Text           // an index into the axis's categories, which have no order
)

// Loss is how a fit's error is measured.
type Loss uint8

// The losses.
const (
	L1   Loss = iota // mean absolute error
	L2               // mean squared error
	LInf             // largest error
)

// Oracle is a strategy for finding deepest points.
type Oracle uint8

// The strategies.
const (
	OracleAuto    Oracle = iota // search, and prove only when asked to
	OracleExact                 // always prove
	OracleSampled               // solve random samples of the ranges
	OracleSearch                // never prove
)

// Schedule is how the search picks its guesses, step and number of rounds.
type Schedule uint8

// The schedules.
const (
	Adaptive Schedule = iota // stop each probe as soon as it is decided
	Theory                   // the paper's constants: for tiny inputs only
)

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

// Step is a stage of the fit.
type Step uint8

// The stages, in order.
const (
	Searching Step = iota
	Smoothing
	Thinning
	Measuring
)

var (
	typeNames     = []string{"real", "integer", "date", "timestamp", "boolean", "text"}
	lossNames     = []string{"l1", "l2", "linf"}
	oracleNames   = []string{"auto", "exact", "sampled", "search"}
	scheduleNames = []string{"adaptive", "theory"}
	statusNames   = []string{"converged", "effort-spent", "size-limited", "timed-out", "interrupted"}
	stepNames     = []string{"searching", "smoothing", "thinning", "measuring"}
)

func (t Type) String() string     { return nameOf(typeNames, t) }
func (l Loss) String() string     { return nameOf(lossNames, l) }
func (o Oracle) String() string   { return nameOf(oracleNames, o) }
func (s Schedule) String() string { return nameOf(scheduleNames, s) }
func (s Status) String() string   { return nameOf(statusNames, s) }
func (s Step) String() string     { return nameOf(stepNames, s) }

// MarshalText returns the type's name.
func (t Type) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// MarshalText returns the loss's name.
func (l Loss) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// MarshalText returns the strategy's name.
func (o Oracle) MarshalText() ([]byte, error) { return []byte(o.String()), nil }

// MarshalText returns the schedule's name.
func (s Schedule) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// MarshalText returns the status's name.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText accepts real, integer, date, timestamp, boolean or text.
func (t *Type) UnmarshalText(text []byte) error { return parseName(typeNames, text, t) }

// UnmarshalText accepts l1, l2 or linf.
func (l *Loss) UnmarshalText(text []byte) error { return parseName(lossNames, text, l) }

// UnmarshalText accepts auto, exact, sampled or search.
func (o *Oracle) UnmarshalText(text []byte) error { return parseName(oracleNames, text, o) }

// UnmarshalText accepts adaptive or theory.
func (s *Schedule) UnmarshalText(text []byte) error { return parseName(scheduleNames, text, s) }

// UnmarshalText accepts what MarshalText returns.
func (s *Status) UnmarshalText(text []byte) error { return parseName(statusNames, text, s) }

func nameOf[T ~uint8](names []string, value T) string {
	if int(value) >= len(names) {
		return fmt.Sprintf("unknown(%d)", uint8(value))
	}
	return names[value]
}

func parseName[T ~uint8](names []string, text []byte, dst *T) error {
	i := slices.Index(names, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("%q is not one of %s", text, strings.Join(names, ", "))
	}
	*dst = T(i)
	return nil
}
