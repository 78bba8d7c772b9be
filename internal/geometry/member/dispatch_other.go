//go:build !amd64

package member

func (t Tiles) inBox(row []uint64, limits []Limit) { t.inBoxPortable(row, limits) }

func (t Tiles) inBall(row []uint64, centre []float64, radius2 float64) {
	t.inBallPortable(row, centre, radius2)
}

func (t Tiles) inHalfspace(row []uint64, normal []float64, offset float64) {
	t.inHalfspacePortable(row, normal, offset)
}
