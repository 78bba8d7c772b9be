package weighted

// Sequence gives numbers in [0, 1) of which any run is spread almost evenly, for picking
// systematically. Its value is where it starts, as a fraction of 2⁶⁴.
type Sequence uint64

// Next returns the next number.
func (s *Sequence) Next() float64 {
	// The fraction of the golden ratio, whose multiples spread best.
	const stride = 0x9e3779b97f4a7c15
	*s += stride
	return float64(*s>>11) * 0x1p-53
}
