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

// transposePortable flips a square of bits by trading ever smaller blocks.
func transposePortable(dst, src *[wordBits]uint32) {
	*dst = *src
	for width, low := 16, uint32(0xffff); width > 0; width, low = width/2, low^low<<(width/2) {
		for row := 0; row < wordBits; row = (row + width + 1) &^ width {
			differ := (dst[row]>>width ^ dst[row+width]) & low
			dst[row+width] ^= differ
			dst[row] ^= differ << width
		}
	}
}
