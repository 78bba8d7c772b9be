//go:build !amd64

package kernel

func detect() Level { return Portable }

func addSelected(sums []int32, words []uint32, values *[wordBits]int32) {
	addSelectedPortable(sums, words, values)
}

func transpose(dst, src *[wordBits]uint32) { transposePortable(dst, src) }

// At the portable level these are given no entries.

func dotAVX2(*totals, []float64, []float64)                                {}
func blendAVX2(*totals, []float64, []float64, []float64, float64, float64) {}
func expAVX2(*totals, []float64, []float64, float64, *expConstants)        {}
func sumAbsAVX2(*totals, []float64)                                        {}
func toFixedAVX2([]int32, []float64, float64)                              {}
func fromFixedAVX2([]float64, []int32, float64)                            {}
func scaleAVX2([]float64, float64, float64)                                {}

// At the portable level these are not called.

func multiplyAVX2(_ []Lanes, _ []float32, _ []Lanes, _, _ []int32, _, _ float32) {}
func distributeAVX2(_, _ []Lanes, _ []float32, _, _ []int32)                     {}
func normalizeAVX2(_ []Lanes, _, _ float32)                                      {}
func softmaxGradientAVX2(_, _ []Lanes)                                           {}
func adamAVX2(_ *Adam, _, _, _, _ []Lanes, _, _ float32)                         {}
func multiplyBySumAVX2(_, _ []float64, _ []Summand)                              {}
func scaleRowsAVX2(_ []Lanes, _ []float32)                                       {}
func accumulateAVX2(_, _ []Lanes, _ []Term)                                      {}
func combineAVX2(_, _ []Lanes, _ []Term)                                         {}
func backwardAVX2(*Combination)                                                  {}
func dotsAVX2(_ []float32, _, _ []Lanes)                                         {}
