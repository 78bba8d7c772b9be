package geocap

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
)

// Sample is uniform by area on the sphere.
func (f *family) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	return shapes.Sample(ctx, f, draws, seed, func() shapes.Filler { return (&sampler{family: f}).fill })
}

// sampler draws from tiles that cover a cap, and rejects the places outside it.
// Repeated misses split a tile and drop any half that is all outside, so even a cap
// that barely touches the domain is soon found.
type sampler struct {
	*family
	cap   *rim
	tiles []tile
	areas weighted.Choice[float64]
}

type tile struct {
	lats, lngs core.Interval
	widest     float64 // the largest cosine of its latitudes
	weight     float64 // about its area, were it that wide throughout
}

// These limits are empirical.
const (
	mostTiles  = 64   // past which a tile is split only after as many misses in a row
	mostMisses = 1000 // in a row, before a cap counts as empty
)

func (s *sampler) fill(dst core.Points, i int, source *rand.PCG) int {
	whole := newRim(0, 0, math.Pi)
	s.cap = &whole
	if i != core.Anywhere {
		s.cap = &s.caps[i]
	}
	lat, lng := &s.space[s.lat], &s.space[s.lng]
	// Try the window first, and then the whole domain.
	for _, box := range [][2]core.Interval{{lat.Window, lng.Window}, {lat.Domain, lng.Domain}} {
		s.cover(box[0], box[1])
		if count := s.fillFromTiles(dst, source); count > 0 {
			return count
		}
	}
	// A cap without area may still hold its centre.
	for p := range dst.Len() {
		point := dst.At(p)
		s.scatter(point, source)
		point[s.lat], point[s.lng] = s.cap.lat, s.wrap(s.cap.lng)
		if !s.cap.holds(point[s.lat], point[s.lng]) || !s.space.Holds(point) {
			return 0
		}
	}
	return dst.Len()
}

// cover starts the tiles off with the part of a box that the cap might reach.
func (s *sampler) cover(lats, lngs core.Interval) {
	s.tiles = s.tiles[:0]
	if lngs.Max-lngs.Min > 360 {
		west := min(max(-180, lngs.Min), lngs.Max-360)
		lngs = core.Interval{Min: west, Max: west + 360}
	}
	if s.cap.inverted {
		s.add(lats, lngs)
		return
	}
	if s.cap.radius == 0 {
		return
	}
	bounds := s.cap.bounds()
	lats = lats.Intersect(core.Interval{Min: bounds.Lo().Lat.Degrees(), Max: bounds.Hi().Lat.Degrees()})
	if bounds.Lng.IsFull() {
		s.add(lats, lngs)
		return
	}
	half := bounds.Size().Lng.Degrees() / 2
	// The cap may meet the box on two turns, as it does across the antimeridian.
	first := s.cap.lng + 360*math.Ceil((lngs.Min-s.cap.lng-half)/360)
	for _, middle := range []float64{first, first + 360} {
		s.add(lats, lngs.Intersect(core.Interval{Min: middle - half, Max: middle + half}))
	}
}

func (s *sampler) add(lats, lngs core.Interval) {
	lat, lng := &s.space[s.lat], &s.space[s.lng]
	lats, lngs = coord.Values(lat, lats.Intersect(allLatitudes)), coord.Values(lng, lngs)
	if lats.Empty() || lngs.Empty() {
		return
	}
	if p := newPatch(lats, lngs); p.classify(s.cap) != core.Outside {
		widest := cosSinOf(min(max(0, lats.Min), lats.Max)).cos
		weight := max(widest, noWidth) * width(lat, lats) * width(lng, lngs)
		s.tiles = append(s.tiles, tile{lats: lats, lngs: lngs, widest: widest, weight: weight})
	}
}

// noWidth lets a domain that is only a line or a pole be sampled.
const noWidth = 1e-30

func width(axis *core.Axis, side core.Interval) float64 {
	if axis.Type != core.Real {
		return side.Max - side.Min + 1
	}
	return max(side.Max-side.Min, noWidth)
}

func (s *sampler) fillFromTiles(dst core.Points, source *rand.PCG) (count int) {
	for misses := 0; count < dst.Len() && len(s.tiles) > 0 && misses < mostMisses; {
		k := s.pick(shapes.Uniform(source))
		t := s.tiles[k]
		lat := coord.At(&s.space[s.lat], t.lats, shapes.Uniform(source))
		lng := coord.At(&s.space[s.lng], t.lngs, shapes.Uniform(source))
		if shapes.Uniform(source)*t.widest > cosSinOf(lat).cos {
			continue // parallels are shorter towards the poles
		}
		if s.cap.holds(lat, lng) {
			point := dst.At(count)
			s.scatter(point, source)
			point[s.lat], point[s.lng] = lat, lng
			count++
			misses = 0
			continue
		}
		misses++
		if misses > 1 && (len(s.tiles) < mostTiles || misses > mostTiles) {
			s.split(k)
		}
	}
	return count
}

// scatter fills in the other axes of a model that has more than these two.
func (s *sampler) scatter(point []float64, source *rand.PCG) {
	for j := range point {
		if j != s.lat && j != s.lng {
			point[j] = coord.Random(&s.space[j], core.Everything(), shapes.Uniform(source))
		}
	}
}

func (s *sampler) pick(u float64) int {
	s.areas.Reset()
	for k := range s.tiles {
		s.areas.Add(s.tiles[k].weight)
	}
	return s.areas.Pick(u)
}

// split halves a tile across its longer side.
func (s *sampler) split(k int) {
	t := s.tiles[k]
	s.tiles = slices.Delete(s.tiles, k, k+1)
	if t.lats.Max-t.lats.Min >= t.widest*(t.lngs.Max-t.lngs.Min) {
		for _, half := range halves(&s.space[s.lat], t.lats) {
			s.add(half, t.lngs)
		}
		return
	}
	for _, half := range halves(&s.space[s.lng], t.lngs) {
		s.add(t.lats, half)
	}
}

func halves(axis *core.Axis, side core.Interval) [2]core.Interval {
	middle := min(coord.At(axis, side, 0.5), coord.Previous(axis, side.Max))
	return [2]core.Interval{{Min: side.Min, Max: middle}, {Min: coord.Next(axis, middle), Max: side.Max}}
}

// wrap returns the turn of a longitude that is in the domain, or nearest to it.
func (f *family) wrap(lng float64) float64 {
	axis := &f.space[f.lng]
	if axis.Domain.Holds(lng) {
		return lng
	}
	lngs := axis.Domain
	if math.IsInf(lngs.Max-lngs.Min, 0) {
		lngs = axis.Domain.Intersect(core.Interval{Min: axis.Nearest(lng) - 360, Max: axis.Nearest(lng) + 360})
	}
	return axis.Nearest(lng - 360*math.Round((lng-lngs.Min/2-lngs.Max/2)/360))
}
