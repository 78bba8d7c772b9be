package conformance

import (
	"context"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// agrees compares got, a matrix of the listed ranges and points, with one call on all of
// the trial's. how says in what way got was made, and ends the message of a failure.
func (t trial) agrees(ctx context.Context, got *core.BitMatrix, ranges, points []int, how string) error {
	want, err := t.family.Contains(ctx, nil, t.points)
	if err != nil {
		return err
	}
	return t.sameBits(want, got, ranges, points, how)
}

func (t trial) sameBits(want, got *core.BitMatrix, ranges, points []int, how string) error {
	for row, r := range ranges {
		for column, p := range points {
			if holds := want.Get(r, p); holds != got.Get(row, column) {
				return broken("Contains says %v of range %d and %s, but %v %s", holds, r, show(t.points.At(p)), !holds, how)
			}
		}
	}
	return nil
}

// holdForMembership checks a property on probes, and on points outside the domain.
func (s *suite) holdForMembership(ctx context.Context, p property) error {
	return s.eachSpace(ctx, func(t trial) error {
		rng := s.random("membership")
		t.points = gatherPoints(t.points, pick(rng, upTo(t.points.Len()), 170))
		t.points.Coords = append(t.points.Coords, farPoints(t.space(), rng, 23).Coords...)
		return s.hold(ctx, t, p)
	})
}

func (s *suite) checkContainsShape(ctx context.Context) error {
	return s.holdForMembership(ctx, func(ctx context.Context, t trial) error {
		if _, err := t.family.Contains(ctx, nil, core.Points{}); err != nil {
			return err
		}
		for _, count := range []int{0, 1, 63, 64, 65, t.points.Len()} {
			count = min(count, t.points.Len())
			inside, err := t.family.Contains(ctx, nil, t.points.Slice(0, count))
			if err != nil {
				return err
			}
			for r := range inside.Ranges() {
				if count%64 != 0 && inside.Row(r)[count/64]>>(count%64) != 0 {
					return broken("Contains set bits of range %d past the last of %d points", r, count)
				}
			}
		}
		return nil
	})
}

func (s *suite) checkContainsRepeatable(ctx context.Context) error {
	return s.holdForMembership(ctx, func(ctx context.Context, t trial) error {
		first, err := t.family.Contains(ctx, nil, t.points)
		if err != nil {
			return err
		}
		// The caller owns the matrix, so spoiling it must not change the next one.
		kept := core.NewBitMatrix(first.Ranges(), first.Points())
		for r := range first.Ranges() {
			copy(kept.Row(r), first.Row(r))
			clear(first.Row(r))
		}
		return t.agrees(ctx, kept, upTo(t.family.count), upTo(t.points.Len()), "in the call before")
	})
}

func (s *suite) checkContainsBatching(ctx context.Context) error {
	return s.holdForMembership(ctx, func(ctx context.Context, t trial) error {
		want, err := t.family.Contains(ctx, nil, t.points)
		if err != nil {
			return err
		}
		order := t.random().Perm(t.points.Len())
		for _, size := range []int{1, 1, 2, 7, 64, 65, len(order)} {
			batch := order[:min(size, len(order))]
			order = order[len(batch):]
			got, err := t.family.Contains(ctx, nil, gatherPoints(t.points, batch))
			if err != nil {
				return err
			}
			how := fmt.Sprintf("in a batch of %d", len(batch))
			if err := t.sameBits(want, got, upTo(t.family.count), batch, how); err != nil {
				return err
			}
		}
		// A large batch crosses the seams of a family that works in chunks.
		if t.points.Len() == 0 || t.family.count == 0 {
			return nil
		}
		const manyPoints = 4200 // more than a chunk of 4,096
		copies := 1 + manyPoints/t.points.Len()
		large := slices.Repeat(upTo(t.points.Len()), copies)
		ranges := upTo(min(2, t.family.count))
		got, err := t.family.Contains(ctx, ranges, gatherPoints(t.points, large))
		if err != nil {
			return err
		}
		return t.sameBits(want, got, ranges, large, fmt.Sprintf("in a batch of %d copies of the points", copies))
	})
}

// lists returns lists of ranges that are empty, short, reversed and repetitive.
func (t trial) lists() [][]int {
	backwards := downFrom(t.family.count)
	some := pick(t.random(), backwards, 3)
	return [][]int{{}, backwards[:min(1, len(backwards))], backwards, append(some, some...)}
}

func (s *suite) checkContainsLists(ctx context.Context) error {
	return s.holdForMembership(ctx, func(ctx context.Context, t trial) error {
		want, err := t.family.Contains(ctx, nil, t.points)
		if err != nil {
			return err
		}
		for _, list := range t.lists() {
			got, err := t.family.Contains(ctx, list, t.points)
			if err != nil {
				return err
			}
			if err := t.sameBits(want, got, list, upTo(t.points.Len()), fmt.Sprintf("with the list %v", list)); err != nil {
				return err
			}
		}
		return nil
	})
}

// checkContainsOrder checks that range i is record i, whatever the other records.
func (s *suite) checkContainsOrder(ctx context.Context) error {
	return s.hold(ctx, s.probed(ctx), func(ctx context.Context, t trial) error {
		n := t.family.count
		backwards := downFrom(n)
		for _, order := range [][]int{backwards, backwards[:n/2]} {
			other, err := s.reopen(ctx, t, gather(t.records.rows, order))
			if err != nil {
				return err
			}
			got, err := other.family.Contains(ctx, nil, t.points)
			if err != nil {
				return err
			}
			how := fmt.Sprintf("when the records read are %v", order)
			if err := t.agrees(ctx, got, order, upTo(t.points.Len()), how); err != nil {
				return err
			}
		}
		return nil
	})
}
