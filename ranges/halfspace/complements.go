package halfspace

import (
	"context"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
	"github.com/selfit-dev/selfit/ranges/internal/sweep"
)

// foldComplements closes a gap that branch and bound never could. Every point has x >= 0 or
// x <= 0, so with both weights -1 none is deeper than -1. Yet a box across x = 0, however
// small, seems to have room for a point in neither, at depth 0.
//
// The lighter of such a pair holds a point if its partner does not, or if the point is on the
// seam between them. So its weight is added to the base, taken from the partner, and kept only
// for the seam.
func (f *family) foldComplements(terms *sweep.Terms) {
	if !sweep.Plain(f.space) {
		return // NULL is in neither
	}
	partners := make(map[int]int)
	for k := 1; k < len(terms.List); k++ {
		light, heavy := &terms.List[k-1], &terms.List[k]
		if heavy.Weight < light.Weight {
			light, heavy = heavy, light
		}
		if light.Weight < 0 && f.compareBoundaries(light.Range, heavy.Range) == 0 {
			terms.Base += light.Weight
			heavy.Weight -= light.Weight
			partners[light.Range] = heavy.Range
		}
	}
	if len(partners) > 0 {
		terms.Shapes = seams{f, partners}
	}
}

// seams is halfspaces of which some are cut down to what they share with a partner.
type seams struct {
	sweep.Family
	partners map[int]int // of each range that is cut down
}

// cut returns the places in a list of those that are cut down, and their partners.
func (s seams) cut(ranges []int) (places, partners []int) {
	partners = []int{} // since nil would mean all
	for r, i := range validate.Listed(ranges, s.Len()) {
		if partner, ok := s.partners[i]; ok {
			places = append(places, r)
			partners = append(partners, partner)
		}
	}
	return places, partners
}

func (s seams) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	inside, err := s.Family.Contains(ctx, ranges, points)
	if err != nil {
		return nil, err
	}
	places, partners := s.cut(ranges)
	shared, err := s.Family.Contains(ctx, partners, points)
	if err != nil {
		return nil, err
	}
	for k, r := range places {
		for w, word := range shared.Row(k) {
			inside.Row(r)[w] &= word
		}
	}
	return inside, nil
}

func (s seams) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	if err := s.Family.ClassifyBox(ctx, dst, ranges, box); err != nil {
		return err
	}
	places, partners := s.cut(ranges)
	sides := make([]core.Side, len(partners))
	if err := s.Family.ClassifyBox(ctx, sides, partners, box); err != nil {
		return err
	}
	for k, r := range places {
		// A box is inside the seam only if it is inside both, and outside if it is outside either.
		if dst[r] == core.Inside || sides[k] == core.Outside {
			dst[r] = sides[k]
		}
	}
	return nil
}
