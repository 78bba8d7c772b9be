// Package kernel multiplies vectors by a matrix of bits, which is where a fit
// spends most of its time.
//
// Sums are taken in 32-bit fixed point. Integer addition has no order, so the
// AVX-512, AVX2 and portable versions agree exactly, as does any split of the
// work between threads.
package kernel

// Level is a set of vector instructions.
type Level int

// The levels, each of which includes those before it.
const (
	Portable Level = iota
	AVX2
	AVX512
)

func (l Level) String() string { return [...]string{"portable", "avx2", "avx512"}[l] }

// Active is the level in use: the best that the processor has, unless
// GODEBUG=cpu.avx512f=off or cpu.avx2=off lowers it. Only tests change it.
var Active = detect()
