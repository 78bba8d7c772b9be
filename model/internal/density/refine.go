package density

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// refiner takes Adam's steps on the logits of the weights, the multipliers and the
// shared masses.
type refiner struct {
	*trainer
	objective
	weightMoments moments
	cellMoments   []moments
	steps         int // of all the runs
}

// moments is Adam's state for one vector.
type moments struct {
	gradient     []float64
	mean, square []float32
}

func newMoments(length int) moments {
	return moments{make([]float64, length), make([]float32, length), make([]float32, length)}
}

// leastDamping is about the square of a gradient that is no more than rounding.
const leastDamping = 1e-30

// factors returns each entry's factor for one step.
func (m *moments) factors(adam kernel.Adam, damping float64) func(i int) float64 {
	adam.Damping = float32(damping*kernel.Dot(m.gradient, m.gradient)/float64(len(m.gradient))) + leastDamping
	return func(i int) float64 { return float64(adam.Factor(&m.mean[i], &m.square[i], float32(m.gradient[i]))) }
}

func newRefiner(t *trainer, o objective) *refiner {
	r := &refiner{trainer: t, objective: o, weightMoments: newMoments(len(t.weights))}
	for _, column := range t.columns {
		r.cellMoments = append(r.cellMoments, newMoments(len(column.Masses)))
	}
	return r
}

// run takes its steps on each batch in turn, and finishes by scaling.
func (r *refiner) run(ctx context.Context, batches []*batch, progress func(done float64)) error {
	// More queries pin down finer detail, which takes more steps to reach.
	steps := max(min(stepsPerBatch*len(batches), mostSteps), fewestEpochs*len(batches))
	// A small workload is cheap, and people expect it to be met exactly.
	steps = max(steps, min(smallWorkloadWork/max(len(batches[0].queries), 1), smallWorkloadSteps))
	var slopes []float64
	for step := range steps {
		done, batch := float64(step)/float64(steps), batches[step%len(batches)]
		progress(done)
		if err := r.forward(ctx, batch); err != nil {
			return err
		}
		slopes = resize(slopes, len(batch.queries))
		r.setSlopes(slopes, batch.queries, r.estimates, done)
		// The rate warms up, then falls to 0, and corrects for the moments' start at 0.
		r.steps++
		t := float64(r.steps)
		rate := min(float64(step+1)/warmUpSteps, 1) * min((1-done)/coolShare, 1) * math.Sqrt(1-math.Pow(squareMemory, t)) / (1 - math.Pow(meanMemory, t))
		if err := r.step(ctx, batch, slopes, rate); err != nil {
			return err
		}
	}
	return r.scaleWhileBetter(ctx, batches)
}

func (r *refiner) step(ctx context.Context, batch *batch, slopes []float64, rate float64) error {
	adamAt := func(size float64) kernel.Adam {
		return kernel.Adam{
			KeepMean: meanMemory, TakeMean: 1 - meanMemory, KeepSquare: squareMemory, TakeSquare: 1 - squareMemory,
			Rate: float32(rate * size),
		}
	}
	err := r.backward(ctx, batch, slopes, func(b *block) {
		for j := range r.columns {
			first, end := r.firstRow[j], r.firstRow[j+1]
			kernel.SoftmaxGradient(b.gradient[first:end], b.table[first:end])
			squares := b.groupGradient[first:end]
			kernel.Dots(squares, b.gradient[first:], b.gradient[first:])
			var total float32
			for g, square := range squares {
				total += square
				squares[g] = b.gradient[int(first)+g].Sum()
			}
			adam := adamAt(multiplierRate)
			adam.Damping = multiplierDamping*total/float32(len(squares)*kernel.Width) + leastDamping
			adam.Step(b.table[first:end], b.mean[first:end], b.square[first:end], b.gradient[first:end])
		}
	})
	if err != nil {
		return err
	}

	gradient := r.weightMoments.gradient
	for k := range gradient {
		gradient[k] = float64(r.blocks[k/kernel.Width].gradient[weightRow][k%kernel.Width])
	}
	mean := kernel.Dot(gradient, r.weights)
	for k, w := range r.weights {
		gradient[k] = w * (gradient[k] - mean)
	}
	factor := r.weightMoments.factors(adamAt(weightRate), weightDamping)
	for k := range r.weights {
		r.weights[k] *= factor(k)
	}
	return parallel.For(ctx, len(r.columns), func(j int) error {
		m := &r.cellMoments[j]
		clear(m.gradient)
		r.addCellGradient(m.gradient, batch, j)
		r.scaleMasses(j, m.factors(adamAt(cellRate), cellDamping))
		return nil
	})
}
