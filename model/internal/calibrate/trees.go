package calibrate

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
)

// Trees is a sum of regression trees, fitted by gradient boosting (Friedman). Each tree is
// complete: node k has the children 2k+1 and 2k+2, and the leaves come last.
type Trees struct {
	Base  float64 `json:"base"`
	Trees []Tree  `json:"trees"`
}

// Tree has a feature and a threshold for each inner node. Larger values go right.
type Tree struct {
	Features   []int     `json:"features"`
	Thresholds []float32 `json:"thresholds"`
	Leaves     []float32 `json:"leaves"`
}

func (t *Tree) predict(features []float32) float64 {
	node := 0
	for node < len(t.Features) {
		if node = 2*node + 1; features[t.Features[node/2]] > t.Thresholds[node/2] {
			node++
		}
	}
	return float64(t.Leaves[node-len(t.Features)])
}

func (t *Trees) predict(features []float32) float64 {
	total := t.Base
	for k := range t.Trees {
		total += t.Trees[k].predict(features)
	}
	return total
}

func (t *Trees) check(features int) error {
	for _, tree := range t.Trees {
		if len(tree.Thresholds) != len(tree.Features) || len(tree.Leaves) != len(tree.Features)+1 ||
			slices.ContainsFunc(tree.Features, func(f int) bool { return f < 0 || f >= features }) {
			return errors.New("a tree has the wrong shape")
		}
	}
	return nil
}

// binned is examples whose features are cut at their quantiles.
type binned struct {
	// thresholds has, for each feature, the last value of each bin but the top one.
	thresholds [][]float32
	// bins has, for each feature, the bin of each example.
	bins [][]uint8
}

const binCount = 64

func newBinned(features [][]float32) *binned {
	b := &binned{}
	values := make([]float32, len(features))
	for f := range features[0] {
		for i := range features {
			values[i] = features[i][f]
		}
		slices.Sort(values)
		// Quantiles of the distinct values, so that a common one takes only one bin.
		distinct := slices.Compact(slices.Clone(values))
		var thresholds []float32
		for k := 1; k < binCount; k++ {
			if at := k * len(distinct) / binCount; at > 0 {
				thresholds = append(thresholds, distinct[at-1]/2+distinct[at]/2)
			}
		}
		thresholds = slices.Compact(thresholds)
		bins := make([]uint8, len(features))
		for i := range features {
			bin, _ := slices.BinarySearch(thresholds, features[i][f])
			bins[i] = uint8(bin)
		}
		b.thresholds, b.bins = append(b.thresholds, thresholds), append(b.bins, bins)
	}
	return b
}

// booster is the state of one fit of trees.
type booster struct {
	*binned
	rng *rand.Rand
	// residuals and weights have an entry for each example.
	residuals, weights []float64
	leastLeaf          int
	tree               Tree
	each               []totals // of the examples of the node in hand
	splitBins          []uint8
}

// boost fits the targets of some examples, by squared error that is reweighted towards the tail.
func (b *binned) boost(targets []float64, examples []int, trees int, seed uint64) Trees {
	s := booster{binned: b, rng: rand.New(rand.NewPCG(seed, 0)), residuals: slices.Clone(targets), weights: make([]float64, len(targets))}
	s.leastLeaf = min(max(len(examples)/examplesPerLeaf, smallestLeaf), largestLeaf)
	var fitted Trees
	for _, i := range examples {
		fitted.Base += targets[i] / float64(len(examples))
	}
	for _, i := range examples {
		s.residuals[i] -= fitted.Base
	}
	inner, shuffled := 1<<treeDepth-1, slices.Clone(examples)
	for range trees {
		s.tree, s.splitBins = Tree{make([]int, inner), make([]float32, inner), make([]float32, inner+1)}, make([]uint8, inner)
		for _, i := range examples {
			s.weights[i] = 1 + tailWeight*math.Abs(s.residuals[i])
		}
		s.rng.Shuffle(len(shuffled), func(a, b int) { shuffled[a], shuffled[b] = shuffled[b], shuffled[a] })
		s.grow(0, shuffled[:int(math.Ceil(exampleShare*float64(len(shuffled))))])
		for _, i := range examples {
			node := 0
			for node < inner {
				if node = 2*node + 1; b.bins[s.tree.Features[node/2]][i] > s.splitBins[node/2] {
					node++
				}
			}
			s.residuals[i] -= float64(s.tree.Leaves[node-inner])
		}
		fitted.Trees = append(fitted.Trees, s.tree)
	}
	return fitted
}

// totals is of some examples. Their residuals are weighted.
type totals struct {
	count            int
	weight, residual float64
}

func (t totals) plus(u totals) totals {
	return totals{t.count + u.count, t.weight + u.weight, t.residual + u.residual}
}

// gain is how much one leaf for them all lowers the squared error.
func (t totals) gain() float64 { return t.residual * t.residual / (t.weight + leafPrior) }

// grow splits a node where that lowers the squared error most. One that is not worth
// splitting sends everything left.
func (s *booster) grow(node int, examples []int) {
	var all totals
	s.each = s.each[:0]
	for _, i := range examples {
		own := totals{1, s.weights[i], s.weights[i] * s.residuals[i]}
		all, s.each = all.plus(own), append(s.each, own)
	}
	if inner := len(s.tree.Features); node >= inner {
		s.tree.Leaves[node-inner] = float32(math.Round(learningRate*all.residual/(all.weight+leafPrior)*leafScale) / leafScale)
		return
	}
	best := all.gain()
	s.tree.Thresholds[node], s.splitBins[node] = math.MaxFloat32, binCount
	for f, bins := range s.bins {
		if len(examples) < 2*s.leastLeaf || s.rng.Float64() > featureShare {
			continue
		}
		var inBin [binCount]totals
		for k, i := range examples {
			bin := &inBin[bins[i]%binCount]
			*bin = bin.plus(s.each[k])
		}
		var left totals
		for bin, threshold := range s.thresholds[f] {
			if inBin[bin].count == 0 {
				continue
			}
			left = left.plus(inBin[bin])
			right := totals{all.count - left.count, all.weight - left.weight, all.residual - left.residual}
			if min(left.count, right.count) >= s.leastLeaf && left.gain()+right.gain() > best {
				best = left.gain() + right.gain()
				s.tree.Features[node], s.tree.Thresholds[node], s.splitBins[node] = f, threshold, uint8(bin)
			}
		}
	}
	left := 0
	for k, i := range examples {
		if s.bins[s.tree.Features[node]][i] <= s.splitBins[node] {
			examples[k], examples[left] = examples[left], i
			left++
		}
	}
	s.grow(2*node+1, examples[:left])
	s.grow(2*node+2, examples[left:])
}
