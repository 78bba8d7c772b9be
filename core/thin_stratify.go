package core

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// stratify reduces a distribution to at most count points of about equal weight.
func stratify(d Distribution, space Space, count int, rng *rand.Rand) Distribution {
	return pooled{Distribution: d, importance: d.Weights}.stratify(space, count, rng)
}

// stratify cuts space into at most count cells of about equal importance, and moves
// all the mass of each cell to one of its points. Only the cells on a range's
// boundary then add to its error, where in a plain sample every point does.
func (sample pooled) stratify(space Space, count int, rng *rand.Rand) Distribution {
	d, importance := sample.Distribution, sample.importance
	if len(d.Weights) <= count {
		return d
	}
	whole := part{members: make([]member, len(importance)), quota: count}
	scale := quotaScale(importance, count)
	for p, a := range importance {
		whole.members[p] = member{int32(p), float32(min(a*scale, 1))}
		whole.share += float64(whole.members[p].share)
	}
	var workers [2]stratifier // two at any number of threads, so that the result repeats
	for w := range workers {
		workers[w] = stratifier{from: d, space: space, rng: fork(rng), centroid: make([]float64, len(space))}
		workers[w].centres = len(space) <= fewDimensions && !sample.projected
	}
	halves, ok := workers[0].halve(whole)
	if !ok {
		workers[0].merge(whole.members)
		return workers[0].to
	}
	parallel.Each(len(halves), func(w int) { workers[w].split(halves[w]) })
	first, second := workers[0].to, workers[1].to
	return Distribution{first.Points.join(second.Points), append(first.Weights, second.Weights...)}
}

// quotaScale is the factor that turns importances into shares of a cell that sum to about
// count. No point can use more than one cell, so each pass sets aside the points that
// have a full one, and scales the others to fill what is left.
func quotaScale(importance []float64, count int) float64 {
	const passes = 4
	scale := 0.0
	for range passes {
		full, rest := 0, 0.0
		for _, a := range importance {
			if a*scale >= 1 {
				full++
			} else {
				rest += a
			}
		}
		if rest == 0 || full >= count {
			break
		}
		scale = float64(count-full) / rest
	}
	return scale
}

// member is a point, and its share of a cell.
type member struct {
	point int32
	share float32
}

// part is some points, their total share, and the most cells to make of them.
type part struct {
	members []member
	share   float64
	quota   int
}

type stratifier struct {
	from, to Distribution
	space    Space
	rng      *rand.Rand
	centroid []float64
	// centres says that a cell's most central point stands for it.
	centres bool
}

func (s *stratifier) at(m member) []float64 { return s.from.Points.At(int(m.point)) }

// split makes the cells of a part, and returns how many it made.
func (s *stratifier) split(p part) int {
	halves, ok := s.halve(p)
	if !ok {
		s.merge(p.members)
		return 1
	}
	made := s.split(halves[0])
	halves[1].quota = p.quota - made
	return made + s.split(halves[1])
}

// halve cuts a part across its widest axis, unless it should be one cell.
func (s *stratifier) halve(p part) (halves [2]part, ok bool) {
	group, share, quota := p.members, p.share, p.quota
	if quota == 1 || len(group) == 1 {
		return halves, false
	}
	axis, middle := s.widestSpread(group)
	low, lowShare := 0, 0.0
	coords, dim := s.from.Points.Coords[axis:], s.from.Points.Dim
	// Move the members at or below the middle to the front. This compiles without a branch,
	// which the processor would guess wrong half of the time.
	for i, m := range group {
		below := 0
		if coords[int(m.point)*dim] <= middle {
			below = 1
		}
		group[i], group[low] = group[low], m
		low += below
		lowShare += float64(below) * float64(m.share)
	}
	if low == 0 || low == len(group) {
		// The cut parted nothing. Unless the points are all one, halve them as they come.
		differs := func(m member) bool { return !slices.Equal(s.at(m), s.at(group[0])) }
		if !slices.ContainsFunc(group, differs) {
			return halves, false
		}
		low = len(group) / 2
		lowShare = share * float64(low) / float64(len(group))
	}
	fraction := 0.5
	if share > 0 {
		fraction = min(max(lowShare/share, 0), 1)
	}
	// Each half gets cells by its share, and at least one. The high half has no use for
	// more cells than it has points.
	high := len(group) - low
	lowQuota := max(int(math.Round(fraction*float64(quota))), quota-high)
	lowQuota = min(max(lowQuota, 1), quota-1)
	return [2]part{{group[:low], lowShare, lowQuota}, {group[low:], share - lowShare, quota - lowQuota}}, true
}

// widestSpread returns the axis along which a few of the points differ most, and
// their mean on it.
func (s *stratifier) widestSpread(group []member) (axis int, middle float64) {
	stride := max(1, len(group)/spreadSample)
	widest := -1.0
	for j := range s.space {
		var total, squares, count float64
		for i := 0; i < len(group); i += stride {
			x := s.position(group[i], j)
			count++
			total += x
			squares += x * x
		}
		if spread := squares - total*total/count; spread > widest {
			window := s.space[j].Window
			axis, widest = j, spread
			middle = window.Min + (window.Max-window.Min)*total/count
		}
	}
	return axis, middle
}

// position is a coordinate as a share of the window. Those far outside, such as
// NULL, count as one window away.
func (s *stratifier) position(m member, axis int) float64 {
	window := &s.space[axis].Window
	x := (s.from.Points.Coords[int(m.point)*len(s.space)+axis] - window.Min) / (window.Max - window.Min)
	switch {
	case x > 2:
		return 2
	case x >= -1:
		return x
	default: // NaN too, from a window with no width
		return -1
	}
}

// merge gives a cell's mass to one of its points. For smoothed particles in few dimensions, the
// most central point errs least. Otherwise the point is drawn by weight. In many dimensions the
// centres would pull all mass inwards, and in a small part of a wide window they would leave stripes.
func (s *stratifier) merge(cell []member) {
	var mass float64
	for _, m := range cell {
		mass += s.from.Weights[m.point]
	}
	chosen := cell[0]
	if s.centres && len(cell) > 2 && mass > 0 {
		chosen = s.central(cell, mass)
	} else {
		rest := s.rng.Float64() * mass
		for _, chosen = range cell {
			rest -= s.from.Weights[chosen.point]
			if rest < 0 {
				break
			}
		}
	}
	s.to.Points.Append(s.at(chosen))
	s.to.Weights = append(s.to.Weights, mass)
}

// central returns the member that is nearest to the cell's centre of mass.
func (s *stratifier) central(cell []member, mass float64) member {
	clear(s.centroid)
	for _, m := range cell {
		for j := range s.centroid {
			s.centroid[j] += s.position(m, j) * s.from.Weights[m.point] / mass
		}
	}
	nearest, least := cell[0], math.Inf(1)
	for _, m := range cell {
		var distance float64
		for j, centre := range s.centroid {
			offset := s.position(m, j) - centre
			distance += offset * offset
		}
		if distance < least {
			nearest, least = m, distance
		}
	}
	return nearest
}
