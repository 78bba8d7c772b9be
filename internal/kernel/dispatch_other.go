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
