package core

// pooled is a large sample that is yet to be thinned, such as the particles of many generations.
type pooled struct {
	Distribution
	// importance is each point's weight in the draw that thins them.
	importance []float64
	// projected says that these are an even or a given prior's points, and not particles.
	projected bool
}

// newPooled returns an empty sample, and parts of its storage for the filters to fill,
// so that joining them needs no more.
func newPooled(dim, filters, each int) (whole pooled, parts []pooled) {
	total := filters * each
	coords := make([]float64, total*dim)
	weights := make([]float64, total)
	importance := make([]float64, total)
	emptyPart := func(start, end int) pooled {
		points := Points{dim, coords[start*dim : start*dim : end*dim]}
		return pooled{Distribution: Distribution{points, weights[start:start:end]}, importance: importance[start:start:end]}
	}
	for c := range filters {
		parts = append(parts, emptyPart(c*each, (c+1)*each))
	}
	return emptyPart(0, total), parts
}

func (d *pooled) append(more pooled) {
	d.Points.Dim = more.Points.Dim
	d.Points.Coords = append(d.Points.Coords, more.Points.Coords...)
	d.Weights = append(d.Weights, more.Weights...)
	d.importance = append(d.importance, more.importance...)
}

// add appends one generation.
func (d *pooled) add(generation Distribution, rarity []float64) {
	first := len(d.importance)
	d.append(pooled{Distribution: generation, importance: rarity})
	temper(d.importance[first:], generation.Weights, rarity, thinPower)
}
