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
	// anchors has, for each column, the masses that its statistics hold it to, or nil.
	anchors [][]float64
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

// factors returns a function that takes one step for entry i, and returns what to multiply
// that entry by.
func (m *moments) factors(adam kernel.Adam, damping float64) func(i int) float64 {
	adam.Damping = float32(damping*kernel.Dot(m.gradient, m.gradient)/float64(len(m.gradient))) + leastDamping
	return func(i int) float64 {
		return float64(adam.Factor(&m.mean[i], &m.square[i], float32(m.gradient[i])))
	}
}

func newRefiner(t *trainer, o objective) *refiner {
	r := &refiner{trainer: t, objective: o, weightMoments: newMoments(len(t.weights))}
	for _, column := range t.columns {
		r.cellMoments = append(r.cellMoments, newMoments(len(column.Masses)))
		r.anchors = append(r.anchors, anchorsOf(column))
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
		done := float64(step) / float64(steps)
		batch := batches[step%len(batches)]
		progress(done)
		if err := r.forward(ctx, batch); err != nil {
			return err
		}
		if step == int(anchoredShare*float64(steps)) {
			r.moveAnchors()
		}
		slopes = kernel.Resize(slopes, len(batch.queries))
		r.setSlopes(slopes, batch.queries, r.estimates, done)
		r.steps++
		t := float64(r.steps)
		warmUp := min(float64(step+1)/warmUpSteps, 1)
		coolDown := min((1-done)/coolShare, 1)
		// The last two factors are Adam's correction for moments that started at 0.
		rate := warmUp * coolDown * math.Sqrt(1-math.Pow(squareMemory, t)) / (1 - math.Pow(meanMemory, t))
		if err := r.step(ctx, batch, slopes, rate); err != nil {
			return err
		}
	}
	return r.scaleWhileBetter(ctx, batches)
}

// step moves all the parameters once, given the objective's slope in each estimate.
func (r *refiner) step(ctx context.Context, batch *batch, slopes []float64, rate float64) error {
	pulls := r.pullToAnchors()
	err := r.backward(ctx, batch, slopes, func(b *block) {
		kernel.Accumulate(b.gradient, b.table, pulls)
		r.stepMultipliers(b, adamAt(rate*multiplierRate))
	})
	if err != nil {
		return err
	}
	r.stepWeights(adamAt(rate * weightRate))
	return parallel.For(ctx, len(r.columns), func(j int) error {
		if r.columns[j].mentioned.settled() {
			return nil
		}
		m := &r.cellMoments[j]
		r.addCellGradient(m.gradient, batch, j)
		r.scaleMasses(j, m.factors(adamAt(rate*cellRate), cellDamping))
		return nil
	})
}

func adamAt(rate float64) kernel.Adam {
	return kernel.Adam{
		KeepMean: meanMemory, TakeMean: 1 - meanMemory,
		KeepSquare: squareMemory, TakeSquare: 1 - squareMemory,
		Rate: float32(rate),
	}
}

// stepMultipliers moves one block's probabilities. It leaves the sum of each row's gradient in
// groupGradient, for the step of the shared masses.
func (r *refiner) stepMultipliers(b *block, adam kernel.Adam) {
	for j := range r.columns {
		gradient, table := r.of(b.gradient, j), r.of(b.table, j)
		kernel.SoftmaxGradient(gradient, table)
		// Until they get their sums, these hold each row's sum of squares.
		ofRows := b.groupGradient[r.firstRow[j]:r.firstRow[j+1]]
		kernel.Dots(ofRows, gradient, gradient)
		var squares float32
		for g := range ofRows {
			squares += ofRows[g]
			ofRows[g] = gradient[g].Sum()
		}
		adam.Damping = multiplierDamping*squares/float32(len(ofRows)*kernel.Width) + leastDamping
		adam.Step(table, r.of(b.mean, j), r.of(b.square, j), gradient)
	}
}

func (r *refiner) stepWeights(adam kernel.Adam) {
	gradient := r.weightMoments.gradient
	for k := range gradient {
		gradient[k] = float64(r.blocks[k/kernel.Width].gradient[weightRow][k%kernel.Width])
	}
	// Turn the gradient in the weights into that in their logits.
	mean := kernel.Dot(gradient, r.weights)
	for k, w := range r.weights {
		gradient[k] = w * (gradient[k] - mean)
	}
	factor := r.weightMoments.factors(adam, weightDamping)
	for k := range r.weights {
		r.weights[k] *= factor(k)
	}
}
