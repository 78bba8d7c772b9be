package kernel

// addSelectedPortable adds to each sum the values that its word's bits select.
// Every version tabulates the subset sums of a few values at a time, and then
// looks them up by that many bits.
func addSelectedPortable(sums []int32, words []uint32, values *[wordBits]int32) {
	var tables [4][256]int32
	for t := range tables {
		for b, value := range values[8*t : 8*t+8] {
			without, with := tables[t][:1<<b], tables[t][1<<b:]
			for subset, sum := range without {
				with[subset] = sum + value
			}
		}
	}
	for i, word := range words[:len(sums)] {
		sums[i] += tables[0][word&255] + tables[1][word>>8&255] + tables[2][word>>16&255] + tables[3][word>>24]
	}
}

// transposePortable transposes a square of bits. It swaps the two 16 by 16 blocks that lie
// off the diagonal, then those of 8 by 8 within each quarter, and so on down to single bits.
func transposePortable(dst, src *[wordBits]uint32) {
	*dst = *src
	low := uint32(0xffff) // the low width bits of every 2·width: next 0x00ff00ff, and so on
	for width := 16; width > 0; width /= 2 {
		// Each row in the upper half of a block trades with the one that is width below it.
		for row := 0; row < wordBits; row = (row + width + 1) &^ width {
			differ := (dst[row]>>width ^ dst[row+width]) & low
			dst[row+width] ^= differ
			dst[row] ^= differ << width
		}
		low ^= low << (width / 2)
	}
}
