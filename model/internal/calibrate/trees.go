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

func child(node int, right bool) int {
	if right {
		return 2*node + 2
	}
	return 2*node + 1
}

func (t *Tree) predict(features []float32) float64 {
	node := 0
	for node < len(t.Features) {
		node = child(node, features[t.Features[node]] > t.Thresholds[node])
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
	// features has, for each example, its features as they were given.
	features [][]float32
	// thresholds has, for each feature, the last value of each bin but the top one.
	thresholds [][]float32
	// bins has, for each feature, the bin of each example.
	bins [][]uint8
}

const binCount = 64

func newBinned(features [][]float32) *binned {
	b := &binned{features: features}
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
		b.thresholds = append(b.thresholds, thresholds)
		b.bins = append(b.bins, bins)
	}
	return b
}

// booster is the state of one fit of trees.
type booster struct {
	*binned
	rng *rand.Rand
	// residuals and weights have an entry for each example.
	residuals, weights []float64
	leastLeaf          int // the fewest examples in a leaf

	// tree is the one being grown, and splitBins has its thresholds as the last bin that goes left.
	tree      Tree
	splitBins []uint8
	each      []totals // of each example of the node in hand
}

// boost fits the targets of some examples, by squared error that is reweighted towards the tail.
func (b *binned) boost(targets []float64, examples []int, trees int, seed uint64) Trees {
	s := booster{
		binned:    b,
		rng:       rand.New(rand.NewPCG(seed, 0)),
		residuals: slices.Clone(targets),
		weights:   make([]float64, len(targets)),
		leastLeaf: min(max(len(examples)/examplesPerLeaf, smallestLeaf), largestLeaf),
	}
	var fitted Trees
	for _, i := range examples {
		fitted.Base += targets[i] / float64(len(examples))
	}
	for _, i := range examples {
		s.residuals[i] -= fitted.Base
	}
	const inner = 1<<treeDepth - 1 // nodes
	shuffled := slices.Clone(examples)
	seen := int(math.Ceil(exampleShare * float64(len(examples)))) // by each tree
	for range trees {
		s.tree = Tree{make([]int, inner), make([]float32, inner), make([]float32, inner+1)}
		s.splitBins = make([]uint8, inner)
		for _, i := range examples {
			s.weights[i] = 1 + tailWeight*math.Abs(s.residuals[i])
		}
		s.rng.Shuffle(len(shuffled), func(a, b int) { shuffled[a], shuffled[b] = shuffled[b], shuffled[a] })
		s.grow(0, shuffled[:seen])
		for _, i := range examples {
			node := 0
			for node < inner {
				node = child(node, s.goesRight(node, i))
			}
			s.residuals[i] -= float64(s.tree.Leaves[node-inner])
		}
		fitted.Trees = append(fitted.Trees, s.tree)
	}
	return fitted
}

func (s *booster) goesRight(node, example int) bool {
	return s.bins[s.tree.Features[node]][example] > s.splitBins[node]
}

// totals sums some examples: their number, their weights and their weighted residuals.
type totals struct {
	count            int
	weight, residual float64
}

func (t totals) plus(u totals) totals {
	return totals{t.count + u.count, t.weight + u.weight, t.residual + u.residual}
}

// gain is how much one leaf for them all lowers the squared error.
func (t totals) gain() float64 { return t.residual * t.residual / (t.weight + leafPrior) }

// grow fills in a node, and all those below it, from the examples that reach it.
func (s *booster) grow(node int, examples []int) {
	var all totals
	s.each = s.each[:0]
	for _, i := range examples {
		own := totals{1, s.weights[i], s.weights[i] * s.residuals[i]}
		all = all.plus(own)
		s.each = append(s.each, own)
	}
	if inner := len(s.tree.Features); node >= inner {
		leaf := learningRate * all.residual / (all.weight + leafPrior)
		s.tree.Leaves[node-inner] = float32(math.Round(leaf*leafScale) / leafScale)
		return
	}
	s.split(node, examples, all)
	left := 0
	for k, i := range examples {
		if !s.goesRight(node, i) {
			examples[k], examples[left] = examples[left], i
			left++
		}
	}
	s.grow(2*node+1, examples[:left])
	s.grow(2*node+2, examples[left:])
}

// split gives a node the threshold that lowers the squared error most, on a random share of
// the features. A node that is not worth splitting sends everything left.
func (s *booster) split(node int, examples []int, all totals) {
	s.tree.Thresholds[node] = math.MaxFloat32
	s.splitBins[node] = binCount
	if len(examples) < 2*s.leastLeaf {
		return
	}
	best := all.gain()
	for f, bins := range s.bins {
		if s.rng.Float64() > featureShare {
			continue
		}
		var inBin [binCount]totals
		for k, i := range examples {
			bin := &inBin[bins[i]%binCount] // the remainder only spares a bounds check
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
				s.tree.Features[node] = f
				s.tree.Thresholds[node] = threshold
				s.splitBins[node] = uint8(bin)
			}
		}
	}
}
