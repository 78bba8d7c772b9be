package kernel

import "math"

// Incidence is a matrix of bits that says which ranges hold which points. It is stored
// twice: once laid out for [Incidence.Masses], and once for [Incidence.Depths]. Those work
// in fixed point, which rounds each weight by up to 2⁻³⁰ of Σ|weight|.
//
// The zero value is empty. Storage is reused from one load to the next, and an
// Incidence serves one goroutine at a time.
type Incidence struct {
	toRanges, toPoints packed
	ranges             int
}

func (m *Incidence) reset(ranges, points int) {
	m.ranges = ranges
	m.toRanges.reset(ranges, points)
	m.toPoints.reset(points, ranges)
}

// Ranges is the number of ranges.
func (m *Incidence) Ranges() int { return m.ranges }

// Load replaces the matrix. It asks fetch for some of the ranges at a time, to
// bound the memory in flight.
func (m *Incidence) Load(ranges, points int, fetch func(start, end int) (Rows, error)) error {
	const bitsInFlight = 1 << 26
	m.reset(ranges, points)
	batch := max(1, bitsInFlight/wordBits/max(points, 1)) * wordBits // ranges, in whole words
	for start := 0; start < ranges; start += batch {
		rows, err := fetch(start, min(start+batch, ranges))
		if err != nil {
			return err
		}
		m.toRanges.setOutputs(start, rows)
	}
	m.toPoints.setTransposed(&m.toRanges)
	return nil
}

// Selection is some of the points of a matrix.
type Selection struct {
	From   *Incidence
	Points []int
}

// Gather replaces the matrix with the selected points of others, in order. They
// all have the same ranges.
func (m *Incidence) Gather(parts ...Selection) {
	points := 0
	for _, part := range parts {
		points += len(part.Points)
	}
	m.reset(parts[0].From.ranges, points)
	inSpans(m.toPoints.stripes, len(m.toPoints.words), func(start, end int) {
		for k := start; k < end; k++ {
			dst := m.toPoints.stripe(k)
			for _, part := range parts {
				src := part.From.toPoints.stripe(k)
				for i, p := range part.Points {
					dst[i] = src[p]
				}
				dst = dst[len(part.Points):]
			}
			clear(dst)
		}
	})
	m.toRanges.setTransposed(&m.toPoints)
}

// Masses sets dst to the total weight of the points in each range.
func (m *Incidence) Masses(dst, pointWeights []float64) { m.toRanges.product(dst, pointWeights) }

// Depths sets dst to the total weight of the ranges that hold each point.
func (m *Incidence) Depths(dst, rangeWeights []float64) { m.toPoints.product(dst, rangeWeights) }

// Fingerprints sets dst to a hash of the ranges that hold each point.
func (m *Incidence) Fingerprints(dst []uint64) {
	clear(dst)
	for k := range m.toPoints.stripes {
		for p, word := range m.toPoints.stripe(k)[:len(dst)] {
			mixed := (dst[p] ^ uint64(word)) * 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
			dst[p] = mixed ^ mixed>>29
		}
	}
}

// Adder sums weights over the rows of a matrix, as exactly as float64 allows.
// The zero value is ready, and reuses its storage.
type Adder struct {
	matrix packed
	rest   []float64
}

// AddMasses adds to dst the total weight of the points in each range.
func (a *Adder) AddMasses(dst []float64, rows Rows, pointWeights []float64) {
	a.matrix.reset(rows.Ranges(), rows.Points())
	a.matrix.setOutputs(0, rows)
	a.rest = append(a.rest[:0], pointWeights...)
	// A pass sums about 30 bits of the weights, and leaves in rest what it rounded away.
	const passes = 3
	for range passes {
		if left := sumAbs(a.rest); left == 0 || math.IsNaN(left) {
			break
		}
		unit := a.matrix.quantize(a.rest)
		a.matrix.multiply()
		for r := range dst {
			dst[r] += float64(a.matrix.sums[r]) * unit
		}
		for p := range a.rest {
			a.rest[p] -= float64(a.matrix.values[p]) * unit
		}
	}
}
