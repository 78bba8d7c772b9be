package member

import "github.com/selfit-dev/selfit/internal/base/kernel"

// level is the instruction set for a shape that uses so many axes. The assembly checks no
// index, so a shape with an axis that the tiles lack goes to the portable code, which does.
func (t Tiles) level(axes int) kernel.Level {
	if axes == 0 || axes > t.dim {
		return kernel.Portable
	}
	return kernel.Active
}

func (t Tiles) inBox(row []uint64, limits []Limit) {
	axes := 0
	for i := range limits {
		axes = max(axes, int(uint32(limits[i].Axis))+1) // a negative axis counts as a huge one
	}
	switch level := t.level(axes); {
	case level != kernel.Portable && t.ranks != nil:
		inRanksAVX2(row, t.ranks, t.dim, limits)
	case level == kernel.AVX512:
		inBoxAVX512(row, t.coords, t.dim, limits)
	case level == kernel.AVX2:
		inBoxAVX2(row, t.coords, t.dim, limits)
	default:
		t.inBoxPortable(row, limits)
	}
}

func (t Tiles) inBall(row []uint64, centre []float64, radius2 float64) {
	switch t.level(len(centre)) {
	case kernel.AVX512:
		inBallAVX512(row, t.coords, t.dim, centre, radius2)
	case kernel.AVX2:
		inBallAVX2(row, t.coords, t.dim, centre, radius2)
	default:
		t.inBallPortable(row, centre, radius2)
	}
}

func (t Tiles) inHalfspace(row []uint64, normal []float64, offset float64) {
	switch t.level(len(normal)) {
	case kernel.AVX512:
		inHalfspaceAVX512(row, t.coords, t.dim, normal, offset)
	case kernel.AVX2:
		inHalfspaceAVX2(row, t.coords, t.dim, normal, offset)
	default:
		t.inHalfspacePortable(row, normal, offset)
	}
}

//go:noescape
func inBoxAVX512(row []uint64, coords []float64, dim int, shape []Limit)

//go:noescape
func inBoxAVX2(row []uint64, coords []float64, dim int, shape []Limit)

//go:noescape
func inRanksAVX2(row []uint64, coords []uint16, dim int, shape []Limit)

//go:noescape
func inBallAVX512(row []uint64, coords []float64, dim int, shape []float64, level float64)

//go:noescape
func inBallAVX2(row []uint64, coords []float64, dim int, shape []float64, level float64)

//go:noescape
func inHalfspaceAVX512(row []uint64, coords []float64, dim int, shape []float64, level float64)

//go:noescape
func inHalfspaceAVX2(row []uint64, coords []float64, dim int, shape []float64, level float64)
