package ball

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/internal/sweep"
)

// prove is exact in the plane, and branches and bounds in other dimensions.
func (f *family) prove(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	terms, err := sweep.NewTerms(ctx, f, q.Weights, func(i, k int) int {
		return cmp.Or(slices.Compare(f.centres.At(i), f.centres.At(k)), cmp.Compare(f.squares[i], f.squares[k]))
	})
	if err != nil {
		return core.DepthAnswer{}, err
	}
	a := sweep.Arrangement{Terms: terms}
	if len(f.space) == 2 && len(f.axes) == 2 && sweep.Plain(f.space) {
		p := newPlane(f, terms)
		a.NewSweeper = p.newSweeper
		a.Boundaries = len(p.discs) + len(p.walls) + 1
		a.Steps = float64(a.Boundaries) * float64(len(p.discs))
	}
	return sweep.Prove(ctx, a, q)
}

type disc struct {
	centre         [2]float64
	radius, weight float64
}

// wall is an edge of the domain, which lies where inward · (x[axis] - at) >= 0.
type wall struct {
	axis       int
	at, inward float64
}

// plane is weighted discs. Its boundaries are their rims, then the walls, and last
// whatever lies beyond all the discs.
type plane struct {
	space core.Space
	base  float64 // the depth outside every disc
	discs []disc
	walls []wall
}

func newPlane(f *family, terms sweep.Terms) *plane {
	p := &plane{space: f.space, base: terms.Base}
	for _, term := range terms.List {
		p.discs = append(p.discs, disc{[2]float64(f.centres.At(term.Range)), f.radii[term.Range], term.Weight})
	}
	for j := range f.space {
		for _, w := range []wall{{j, f.space[j].Domain.Min, 1}, {j, f.space[j].Domain.Max, -1}} {
			if !math.IsInf(w.at, 0) {
				p.walls = append(p.walls, w)
			}
		}
	}
	return p
}

type sweeper struct {
	*plane
	line, clip         sweep.Line
	allowed, stretches []sweep.Stretch
}

func (p *plane) newSweeper() sweep.Sweeper {
	t := &sweeper{plane: p}
	return func(_ context.Context, boundary int, pass sweep.Pass) ([]sweep.Candidate, error) {
		switch w := boundary - len(p.discs); {
		case w < 0:
			return t.sweepRim(boundary, pass), nil
		case w < len(p.walls):
			return t.sweepWall(p.walls[w], pass), nil
		case len(p.walls) < 4 && p.base > pass.Floor:
			return []sweep.Candidate{{Site: beyond{p}, Depth: p.base}}, nil
		}
		return nil, nil
	}
}

// clipRim sets allowed to the arcs of a rim that may be in the domain. Each wall adds 1 on its
// inner side, so those are where the total is the number of walls.
func (t *sweeper) clipRim(rim disc) {
	t.clip.Reset(0)
	for _, w := range t.walls {
		var inward [2]float64
		inward[w.axis] = w.inward
		offset := w.inward * (w.at - rim.centre[w.axis])
		offset -= sweep.Pad(rim.radius + math.Abs(offset))
		t.clip.AddHalfplane(rim.radius, inward[0], inward[1], offset, 1)
	}
	t.allowed = t.clip.Above(t.allowed[:0], sweep.Turn(), sweep.Pass{All: true, Floor: float64(len(t.walls)) - 0.5})
}

// sweepRim finds the depths beside a disc's rim, on whichever side is deeper.
func (t *sweeper) sweepRim(own int, pass sweep.Pass) (candidates []sweep.Candidate) {
	rim := t.discs[own]
	t.clipRim(rim)

	t.line.Reset(t.base + max(rim.weight, 0))
	for k, d := range t.discs {
		if k != own {
			x, y := d.centre[0]-rim.centre[0], d.centre[1]-rim.centre[1]
			t.line.AddDisc(rim.radius, x, y, d.radius, d.weight, pass.Bias(d.weight))
		}
	}
	t.stretches = t.stretches[:0]
	for _, arc := range t.allowed {
		t.stretches = t.line.Above(t.stretches, arc.Interval, pass)
	}
	for _, s := range t.stretches {
		candidates = append(candidates, sweep.Candidate{
			Site:  arc{t.plane, own, s.Interval},
			Depth: s.Depth,
			Thin:  sweep.ThinArc(s.Interval),
		})
	}
	return candidates
}

// sweepWall finds the depths along a wall, which each disc cuts in a chord.
func (t *sweeper) sweepWall(w wall, pass sweep.Pass) (candidates []sweep.Candidate) {
	along := 1 - w.axis
	t.line.Reset(t.base)
	for _, d := range t.discs {
		bias := pass.Bias(d.weight)
		apart := math.Abs(d.centre[w.axis] - w.at)
		radius := d.radius + bias*sweep.Pad(d.radius+apart)
		if radius <= apart {
			continue
		}
		halfChord := math.Sqrt((radius - apart) * (radius + apart))
		if chord := pad(d.centre[along], halfChord, bias); !chord.Empty() {
			t.line.Step(chord.Min, d.weight)
			t.line.Step(chord.Max, -d.weight)
		}
	}
	ends := t.space[along].Domain
	if ends.Min == ends.Max {
		ends = pad(ends.Min, 0, 1) // a line skips a stretch without length
	}
	t.stretches = t.line.Above(t.stretches[:0], ends, pass)
	for _, s := range t.stretches {
		window := t.space[along].Window
		candidates = append(candidates, sweep.Candidate{
			Site:  edge{t.plane, w, s.Interval},
			Depth: s.Depth,
			Thin:  s.Max-s.Min < thinChord*(window.Max-window.Min),
		})
	}
	return candidates
}

// pad returns centre ± reach, rounded outwards for a bias of 1 and inwards for -1.
func pad(centre, reach, bias float64) core.Interval {
	return core.Interval{
		Min: math.Nextafter(centre-reach, -bias*math.Inf(1)),
		Max: math.Nextafter(centre+reach, bias*math.Inf(1)),
	}
}
