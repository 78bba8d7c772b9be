package weighted

// Sequence gives numbers in [0, 1) that are spread more evenly than random ones, in any
// run of them. From 0 it gives 0.618, 0.236, 0.854, 0.472 and so on. Its value is its
// current place, as a fraction of 2⁶⁴.
type Sequence uint64

// Next returns the next number.
func (s *Sequence) Next() float64 {
	// The fraction of the golden ratio, whose multiples spread best.
	const stride = 0x9e3779b97f4a7c15
	*s += stride
	return float64(*s>>11) * 0x1p-53 // the top 53 bits, as many as a float holds
}
