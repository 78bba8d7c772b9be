package kernel

import "golang.org/x/sys/cpu"

func detect() Level {
	switch {
	case !cpu.X86.HasAVX2:
		return Portable
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512BW:
		return AVX512
	default:
		return AVX2
	}
}

func addSelected(sums []int32, words []uint32, values *[wordBits]int32) {
	switch Active {
	case AVX512:
		addSelectedAVX512(sums, words, values)
	case AVX2:
		addSelectedAVX2(sums, words, values)
	default:
		addSelectedPortable(sums, words, values)
	}
}

func transpose(dst, src *[wordBits]uint32) {
	if Active == AVX512 {
		transposeAVX512(dst, src, &transposeSteps)
		return
	}
	transposePortable(dst, src)
}

// transposeStep is one round of [transposePortable], laid out for the assembly. It holds,
// for each of 16 rows, the row to trade bits with, how far to rotate that row, and which
// of its own bits it keeps.
type transposeStep struct{ partner, rotation, keep [16]uint32 }

var transposeSteps = func() (steps [4]transposeStep) {
	for s, keep := range [...]uint32{0x00ff00ff, 0x0f0f0f0f, 0x33333333, 0x55555555} {
		width := uint32(8) >> s
		for row := range uint32(16) {
			step := &steps[s]
			step.partner[row] = row ^ width
			step.rotation[row] = width
			step.keep[row] = keep
			if row&width != 0 {
				step.rotation[row] = wordBits - width
				step.keep[row] = ^keep
			}
		}
	}
	return steps
}()

//go:noescape
func addSelectedAVX512(sums []int32, words []uint32, values *[wordBits]int32)

//go:noescape
func addSelectedAVX2(sums []int32, words []uint32, values *[wordBits]int32)

//go:noescape
func transposeAVX512(dst, src *[wordBits]uint32, steps *[4]transposeStep)

// These return at once, before any vector instruction, when given no entries.

//go:noescape
func dotAVX2(t *totals, x, y []float64)

//go:noescape
func blendAVX2(t *totals, dst, x, y []float64, a, b float64)

//go:noescape
func expAVX2(t *totals, dst, x []float64, shift float64, c *expConstants)

//go:noescape
func sumAbsAVX2(t *totals, x []float64)

//go:noescape
func toFixedAVX2(dst []int32, x []float64, scale float64)

//go:noescape
func fromFixedAVX2(dst []float64, sums []int32, unit float64)

//go:noescape
func scaleAVX2(x []float64, a, b float64)

//go:noescape
func accumulateAVX2(dst, src []Lanes, terms []Term)

//go:noescape
func dotsAVX2(dst []float32, x, y []Lanes)

//go:noescape
func multiplyAVX2(dst []Lanes, sums []float32, src []Lanes, items, ends []int32, least, most float32)

//go:noescape
func distributeAVX2(dst, src []Lanes, scales []float32, items, ends []int32)

//go:noescape
func combineAVX2(dst, table []Lanes, terms []Term)

//go:noescape
func backwardAVX2(c *Combination)

//go:noescape
func normalizeAVX2(x []Lanes, floor, one float32)

//go:noescape
func softmaxGradientAVX2(gradient, p []Lanes)

//go:noescape
func adamAVX2(a *Adam, x, mean, square, gradient []Lanes, one, half float32)

//go:noescape
func multiplyBySumAVX2(x, table []float64, sum []Summand)

//go:noescape
func scaleRowsAVX2(x []Lanes, scales []float32)
