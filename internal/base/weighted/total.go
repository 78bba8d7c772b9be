package weighted

// Total adds some weights from first to last, so that it rounds alike on every machine.
func Total(weights []float64) float64 {
	var total float64
	for _, weight := range weights {
		total += weight
	}
	return total
}
