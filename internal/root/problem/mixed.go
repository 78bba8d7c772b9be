package problem

import (
	"context"
	"errors"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/oracles"
)

// mixedKind returns a kind that reads [stacked] records whose new queries are of another family
// than the workload, as when caps are bounded by counts of regions.
func mixedKind(ofWorkload, ofQueries core.Kind) core.Kind {
	kind := ofWorkload
	kind.Read = func(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
		both, ok := records.(stacked)
		if !ok {
			return ofWorkload.Read(ctx, records, options)
		}
		first, err := ofWorkload.Read(ctx, both.File, options)
		if err != nil {
			return nil, err
		}
		inSameSpace := core.ReadOptions{Space: first.Space(), Columns: options.Columns}
		if options.Skip != nil {
			inSameSpace.Skip = func(fault *core.RangeError) { options.Skip(shifted(fault, both.File.Len())) }
		}
		second, err := family.WithNulls(ofQueries).Read(ctx, both.more, inSameSpace)
		if fault, ok := errors.AsType[*core.RangeError](err); ok {
			return nil, shifted(fault, both.File.Len())
		} else if err != nil {
			return nil, err
		}
		return oracles.Complete(mixed{first, second}), nil
	}
	return kind
}

// mixed is the ranges of two families in one space, one after the other. Neither family's own
// oracle knows the other's ranges, so proofs are by branch and bound.
type mixed [2]core.RangeFamily

func (m mixed) Space() core.Space { return m[0].Space() }
func (m mixed) Len() int          { return m[0].Len() + m[1].Len() }

// find returns which family has a range, and the range's number there.
func (m mixed) find(i int) (part, own int) {
	if i < m[0].Len() {
		return 0, i
	}
	return 1, i - m[0].Len()
}

// each calls ask for each family that has some of the listed ranges, with their numbers there
// and their positions in the list.
func (m mixed) each(ranges []int, ask func(family core.RangeFamily, own, positions []int) error) error {
	if err := validate.Ranges(m, ranges); err != nil {
		return err
	}
	var own, positions [2][]int
	for position, i := range validate.Listed(ranges, m.Len()) {
		part, number := m.find(i)
		own[part] = append(own[part], number)
		positions[part] = append(positions[part], position)
	}
	for part := range m {
		if own[part] == nil {
			continue
		}
		if err := ask(m[part], own[part], positions[part]); err != nil {
			return err
		}
	}
	return nil
}

func (m mixed) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	count := len(ranges)
	if ranges == nil {
		count = m.Len()
	}
	all := core.NewBitMatrix(count, points.Len())
	return all, m.each(ranges, func(family core.RangeFamily, own, positions []int) error {
		inside, err := checked.Contains(ctx, family, own, points)
		if err != nil {
			return err
		}
		for r, position := range positions {
			copy(all.Row(position), inside.Row(r))
		}
		return nil
	})
}

// ClassifyBox answers Crossing, which is always safe, for a family that cannot classify.
func (m mixed) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	return m.each(ranges, func(family core.RangeFamily, own, positions []int) (err error) {
		sides := make([]core.Side, len(own))
		if classifier, ok := core.As[core.BoxClassifier](family); ok {
			err = classifier.ClassifyBox(ctx, sides, own, box)
		}
		for r, position := range positions {
			dst[position] = sides[r]
		}
		return err
	})
}

func (m mixed) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	var own [2][]core.Draw
	var positions [2][]int
	for position, draw := range draws {
		part, number := m.find(draw.Range) // Anywhere goes to the first
		own[part] = append(own[part], core.Draw{Range: number, Count: draw.Count})
		positions[part] = append(positions[part], position)
	}
	all := make([]core.Points, len(draws))
	for part, family := range m {
		samples, err := family.Sample(ctx, own[part], seed)
		if err != nil {
			return nil, err
		}
		for k, position := range positions[part] {
			all[position] = samples[k]
		}
	}
	return all, nil
}
