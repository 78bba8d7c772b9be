package member

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

func (t Tiles) inBoxPortable(row []uint64, limits []Limit) {
	for tile := range row {
		word := ^uint64(0)
		for _, limit := range limits {
			var within uint64
			for p, x := range t.Axis(tile, limit.Axis) {
				within |= (bit(limit.Min <= x) & bit(x <= limit.Max)) << p
			}
			word &= within
			if word == 0 {
				break
			}
		}
		row[tile] = word
	}
}

func (t Tiles) inBallPortable(row []uint64, centre []float64, radius2 float64) {
	for tile := range row {
		var sums [tileSize]float64
		for j, c := range centre {
			for p, x := range t.Axis(tile, j) {
				sums[p] += float64((x - c) * (x - c)) // the conversion forbids fusing
			}
		}
		var word uint64
		for p, sum := range &sums {
			word |= bit(sum <= radius2) << p
		}
		row[tile] = word
	}
}

func (t Tiles) inHalfspacePortable(row []uint64, normal []float64, offset float64) {
	for tile := range row {
		var sums [tileSize]float64
		for j, a := range normal {
			for p, x := range t.Axis(tile, j) {
				sums[p] += float64(a * x) // the conversion forbids fusing
			}
		}
		var word uint64
		for p, sum := range &sums {
			word |= bit(sum >= offset) << p
		}
		row[tile] = word
	}
}
