package calibrate

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// Support tells whether a query is like a calibration's examples. Trees answer any query, but
// what they learned holds only where they had examples.
//
// A query is unlike them if it has a trait that none of them had, or if one of its measures is
// far beyond theirs. The examples themselves show how surprising that is, since each was left
// out of the fit that described it.
type Support struct {
	// Seen holds the examples' traits, of the Settled aspects. Those are the aspects in which
	// hardly any example had a trait of its own.
	Seen    Keys     `json:"seen"`
	Settled []aspect `json:"settled"`
	// Places has those of the first examples that have one.
	Places [][]float32 `json:"places,omitempty"`
	// Limits has the most that each measure may be.
	Limits [measures]float64 `json:"limits"`
	// A faint query has an estimate so small that its smallness is at least FaintFrom.
	// FaintShare of the examples were faint.
	FaintFrom  float64 `json:"faint_from"`
	FaintShare float64 `json:"faint_share"`
}

// Novelty is how a query is unlike the examples.
type Novelty struct {
	// Column is empty unless the difference is in one.
	Column string
	Reason string
}

// The measures of a query. They are logarithms, and the greater one is, the stranger the query.
const (
	remoteness = iota
	smallness
	largeness
	measures
)

var measureReasons = [measures]string{
	remoteness: "it lies far from all of the calibration's queries",
	smallness:  "it is far smaller than the calibration's queries were",
	largeness:  "it is far larger than the calibration's queries were",
}

// measure passes over the place at the position own, which is the query's own if it is an example.
func (s *Support) measure(q Description, own int) (m [measures]float64) {
	m[largeness] = float64(q.Features[logEstimate]) // which is also where pointEstimate is
	m[smallness] = -m[largeness]
	var distance float64
	// One point says little of where a large range lies.
	if q.Place != nil && m[largeness] < math.Log(largestPlaced) {
		distance = s.distanceTo(q.Place, own)
	}
	m[remoteness] = math.Log(distance + leastDistance)
	return m
}

// distanceTo returns how far the nearest of the places is, or 0 if there is none.
func (s *Support) distanceTo(place []float32, own int) float64 {
	least := math.Inf(1)
	for k, other := range s.Places {
		if k == own {
			continue
		}
		var square float64
		for j, x := range other {
			gap := float64(x - place[j])
			square += float64(gap * gap)
		}
		least = min(least, square)
	}
	if math.IsInf(least, 1) {
		return 0
	}
	return math.Sqrt(least)
}

func supportOf(examples []Example) *Support {
	s := &Support{}
	s.setTraits(examples)
	owners := make(map[int]int) // the position of each example's place, plus 1
	for i, e := range examples {
		if e.Place != nil && len(s.Places) < min(mostPlaces, mostCoordinates/len(e.Place)) {
			s.Places = append(s.Places, e.Place)
			owners[i] = len(s.Places)
		}
	}
	var values [measures][]float64
	for i, e := range examples {
		for k, value := range s.measure(e.Description, owners[i]-1) {
			values[k] = append(values[k], value)
		}
	}
	for k := range values {
		slices.Sort(values[k])
		s.Limits[k] = limitOf(values[k])
	}
	// A few examples lie on far islands, and would excuse the whole sea.
	s.Limits[remoteness] = max(
		quantile(values[remoteness], 1-remoteShare),
		quantile(values[remoteness], 1-tailShare)+math.Log(strangeRatio))
	s.FaintFrom = quantile(values[smallness], 1-tailShare)
	first, _ := slices.BinarySearch(values[smallness], s.FaintFrom)
	s.FaintShare = 1 - float64(first)/float64(len(examples))
	return s
}

// setTraits settles each aspect in which a new query is unlikely to have a new trait. The chance
// of that is the share of the examples that have a trait that no other has (Good and Turing).
func (s *Support) setTraits(examples []Example) {
	const several = -1
	var seen []Key
	for a := range aspects {
		owners := make(map[Key]int) // the one example with each trait
		for i, e := range examples {
			for _, t := range e.Traits {
				if t.aspect != a {
					continue
				}
				key := t.key()
				if owner, known := owners[key]; known && owner != i {
					owners[key] = several
				} else {
					owners[key] = i
				}
			}
		}
		singular := make(map[int]bool)
		for _, i := range owners {
			singular[i] = true
		}
		delete(singular, several)
		if float64(len(singular)) <= mostSingularShare*float64(len(examples)) && len(seen)+len(owners) <= mostKeys {
			s.Settled = append(s.Settled, a)
			seen = slices.AppendSeq(seen, maps.Keys(owners))
		}
	}
	s.Seen = newKeys(seen)
}

// limitOf returns a value that is well past nearly all of the sorted ones. They may be too few to
// show how far others like them reach, so their tail is also continued as an exponential one.
func limitOf(sorted []float64) float64 {
	start := quantile(sorted, 1-tailShare)
	var excess float64
	for _, value := range sorted {
		excess += max(value-start, 0)
	}
	meanExcess := excess / (tailShare * float64(len(sorted)))
	continued := start + meanExcess*math.Log(tailShare/strangeShare)
	return max(continued, quantile(sorted, 1-strangeShare)+math.Log(strangeRatio))
}

func quantile(sorted []float64, share float64) float64 {
	return sorted[int(share*float64(len(sorted)))]
}

// check allows a nil receiver.
func (s *Support) check(axes int) error {
	switch {
	case s == nil:
	case !(0 < s.FaintShare && s.FaintShare <= 1):
		return errors.New("its share of faint queries must be above 0, and at most 1")
	case slices.ContainsFunc(s.Places, func(place []float32) bool { return len(place) != axes }):
		return errors.New("each of its places must have a coordinate for each column")
	}
	return nil
}

// noveltyOf returns nil for a query that is like the examples.
func (s *Support) noveltyOf(space core.Space, traits []Trait, measured [measures]float64) *Novelty {
	for _, a := range s.Settled {
		for _, t := range traits {
			if t.aspect == a && !s.Seen.has(t.key()) {
				return t.novelty(space)
			}
		}
	}
	for k, value := range measured {
		if value > s.Limits[k] {
			return &Novelty{Reason: measureReasons[k]}
		}
	}
	return nil
}
