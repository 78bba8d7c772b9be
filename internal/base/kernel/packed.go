package kernel

import (
	"math"
	"runtime"

	"github.com/selfit-dev/selfit/internal/base/parallel"
)

const wordBits = 32

func wordsFor(bits int) int { return (bits + wordBits - 1) / wordBits }

// Resize returns a slice of the given length, on the same storage if it fits. The entries are
// then as they were left. Otherwise they are all zero, since none is copied. New storage has room
// to spare, since what has grown once tends to grow again.
func Resize[T any](s []T, length int) []T {
	if length <= cap(s) {
		return s[:length]
	}
	return make([]T, length, length+min(cap(s), length/2))
}

// wordsPerJob is enough of a matrix to be worth handing to another core.
const wordsPerJob = 1 << 14

// inSpans shares out the parts of a matrix, such as its rows, among the cores. The number of words
// in the whole matrix decides how many cores are worth using. The callers only move bits and add
// whole numbers, so the result is the same for any number of cores.
func inSpans(parts, words int, job func(start, end int)) {
	jobs := max(min(words/wordsPerJob, runtime.GOMAXPROCS(0)), 1)
	parallel.Spans(parts, max((parts+jobs-1)/jobs, 1), job)
}

// packed is a matrix of bits, laid out to be multiplied by a vector. Its inputs are the
// vector's entries, and its outputs the result's. It is cut into stripes of 32 inputs:
// stripe k holds, for each output, a word with the bits of inputs 32k to 32k+31. Inputs
// and outputs are both padded with zeros to a multiple of 32.
type packed struct {
	stripes int
	stride  int // the words in a stripe, which is the padded number of outputs
	words   []uint32
	// values is the vector and sums is the result, both in fixed point.
	values, sums []int32
}

// reset sizes the matrix and leaves its words undefined.
func (p *packed) reset(outputs, inputs int) {
	p.stripes = wordsFor(inputs)
	p.stride = wordsFor(outputs) * wordBits
	p.words = Resize(p.words, p.stripes*p.stride)
	p.sums = Resize(p.sums, p.stride)
	p.values = Resize(p.values, p.stripes*wordBits)
	clear(p.values)
}

func (p *packed) stripe(k int) []uint32 { return p.words[k*p.stride : (k+1)*p.stride] }

// square returns the bits of 32 inputs for 32 outputs.
func (p *packed) square(inputWord, outputWord int) *[wordBits]uint32 {
	return (*[wordBits]uint32)(p.words[inputWord*p.stride+outputWord*wordBits:])
}

// Rows is a matrix with one row of 64-bit words for each range.
type Rows interface {
	Ranges() int
	Points() int
	Row(r int) []uint64
}

// setOutputs copies rows to the outputs from first on, a multiple of 32.
func (p *packed) setOutputs(first int, rows Rows) {
	inSpans(wordsFor(rows.Ranges()), rows.Ranges()*p.stripes, func(start, end int) {
		var group [wordBits][]uint64
		for g := start; g < end; g++ {
			count := min(wordBits, rows.Ranges()-g*wordBits)
			for r := range count {
				group[r] = rows.Row(g*wordBits + r)
			}
			p.setSquares(first/wordBits+g, group[:count])
		}
	})
}

// setSquares copies up to 32 rows. It goes a square at a time, so that the writes fill whole cache lines.
func (p *packed) setSquares(outputWord int, rows [][]uint64) {
	var spare [wordBits]uint32
	// A 64-bit word of a row goes to two stripes. The last high half may have none.
	for k := 0; k < p.stripes; k += 2 {
		low, high := p.square(k, outputWord), &spare
		if k+1 < p.stripes {
			high = p.square(k+1, outputWord)
		}
		for r, row := range rows {
			word := row[k/2]
			low[r], high[r] = uint32(word), uint32(word>>wordBits)
		}
		if len(rows) < wordBits {
			clear(low[len(rows):])
			clear(high[len(rows):])
		}
	}
}

// setTransposed fills the matrix from its transpose.
func (p *packed) setTransposed(from *packed) {
	inSpans(from.stripes, len(p.words), func(start, end int) {
		for j := start; j < end; j++ {
			for k := range p.stripes {
				transpose(p.square(k, j), from.square(j, k))
			}
		}
	})
}

// quantize stores the vector in fixed point, so that no subset's sum overflows,
// and returns the value of one unit: a power of two.
func (p *packed) quantize(vector []float64) float64 {
	// Σ|entry| is scaled to below 2³⁰, which leaves an int32 one bit for what rounding adds.
	const bits = 30
	_, exponent := math.Frexp(sumAbs(vector))
	exponent = max(exponent, -900) // keeps the scale finite
	toFixed(p.values, vector, math.Ldexp(1, bits-exponent))
	return math.Ldexp(1, exponent-bits)
}

// multiply sets sums to the matrix times values.
func (p *packed) multiply() {
	const cachedSquares = 256 // whose sums stay in the nearest cache
	inSpans(p.stride/wordBits, len(p.words), func(start, end int) {
		for ; start < end; start += cachedSquares {
			p.multiplyOutputs(start*wordBits, min(start+cachedSquares, end)*wordBits)
		}
	})
}

func (p *packed) multiplyOutputs(start, end int) {
	sums := p.sums[start:end]
	clear(sums)
	for k := range p.stripes {
		values := (*[wordBits]int32)(p.values[k*wordBits:])
		if *values != [wordBits]int32{} { // a stripe of zeros adds nothing
			addSelected(sums, p.stripe(k)[start:end], values)
		}
	}
}

// product sets dst to the matrix times the vector.
func (p *packed) product(dst, vector []float64) {
	unit := p.quantize(vector)
	p.multiply()
	fromFixed(dst, p.sums, unit)
}
