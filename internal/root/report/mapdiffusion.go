package report

import "math"

// A model's points are a sample of its density. One fixed blur would leave noise where they are few,
// or else smear the places where they are many. So they spread like heat, through a material that
// conducts well where the slope of the density could be chance, and badly where it could not
// (Perona and Malik, "Scale-space and edge detection using anisotropic diffusion", 1990). No mass
// is lost, and an even density stays even.

// These were chosen by eye. A reach is the standard deviation of a blur, in pixels.
const (
	// The blur stops at usualReach, unless the points are so few that it takes more to join them.
	leastReach, usualReach, mostReach = 1.5, 14, 30
	reachPerSpacing                   = 0.6
	// reachGrowth is the factor by which each step raises the reach.
	reachGrowth = 1.2
	// chanceSlope is the slope, in standard errors, at which conduction falls to a half.
	chanceSlope = 4.5
)

// diffusion is the state of such a spread.
type diffusion struct {
	*frame
	// Nothing flows between pixels of different zones.
	zones []int32
	// sizes has each pixel's area, over that of one in the middle. They shrink towards the poles.
	sizes []float64
	// density is the mass over the size. Variance is that of the unblurred density, and spreads with it.
	density, variance []float64
	conduction        []float64
	// passed is room for one line's elimination.
	passed []float64
}

// diffuse returns the density in each pixel. The points would be spacing pixels apart if they were even.
func diffuse(f *frame, tallies []tally, zones []int32, spacing float64) []float64 {
	n := f.pixels()
	d := diffusion{
		frame: f, zones: zones, sizes: make([]float64, n),
		density: make([]float64, n), variance: make([]float64, n), conduction: make([]float64, n),
		passed: make([]float64, max(f.width, f.height)),
	}
	usualArea := tallies[n/2].area
	for pixel, t := range tallies {
		size := t.area / usualArea
		d.sizes[pixel] = size
		d.density[pixel] = t.mass / size
		d.variance[pixel] = t.squares / (size * size)
		d.conduction[pixel] = 1
	}
	// A step blurs by the square root of twice its time. Several short ones give a round blur.
	const firstSteps = 3
	for range firstSteps {
		d.step(leastReach * leastReach / 2 / firstSteps)
	}
	lastReach := min(max(usualReach, reachPerSpacing*spacing), mostReach)
	for reach := leastReach; reach < lastReach; reach *= reachGrowth {
		d.setConduction(reach)
		d.step(reach * reach * (reachGrowth*reachGrowth - 1) / 2)
	}
	for pixel := range d.density {
		d.density[pixel] /= usualArea
	}
	return d.density
}

// setConduction compares each slope with what chance gives after a Gaussian blur of some reach.
// The variance of such a slope is that of the density, over 8π times the fourth power of the reach.
func (d *diffusion) setConduction(reach float64) {
	perVariance := chanceSlope * chanceSlope / (8 * math.Pi * math.Pow(reach, 4))
	for row := range d.height {
		for column := range d.width {
			pixel := row*d.width + column
			across := d.slope(pixel, 1, column > 0, column+1 < d.width)
			up := d.slope(pixel, d.width, row > 0, row+1 < d.height)
			// The last term keeps the ratio finite where nothing has arrived yet.
			steepness := (across*across + up*up) / (perVariance*d.variance[pixel] + 1e-200)
			d.conduction[pixel] = 1 / (1 + steepness*steepness)
		}
	}
}

// slope returns the change of the density per pixel, along a line whose pixels are stride apart.
func (d *diffusion) slope(pixel, stride int, hasBefore, hasAfter bool) float64 {
	before, after := pixel, pixel
	if hasBefore && d.zones[pixel-stride] == d.zones[pixel] {
		before -= stride
	}
	if hasAfter && d.zones[pixel+stride] == d.zones[pixel] {
		after += stride
	}
	return (d.density[after] - d.density[before]) / 2
}

// step lets the density spread for some time, along the rows and then along the columns.
func (d *diffusion) step(time float64) {
	for row := range d.height {
		d.spreadLine(row*d.width, d.width, 1, time)
	}
	for column := range d.width {
		d.spreadLine(column, d.height, d.width, time)
	}
}

// spreadLine takes an implicit step, which is stable for any time. Its equations link each pixel
// to its two neighbours, so one pass of elimination and one of substitution solve them.
func (d *diffusion) spreadLine(first, count, stride int, time float64) {
	var linkBefore, passedBefore, densityBefore, varianceBefore float64
	for k := range count {
		pixel := first + k*stride
		size, link := d.sizes[pixel], 0.0
		if next := pixel + stride; k+1 < count && d.zones[next] == d.zones[pixel] {
			link = time * min(d.conduction[pixel], d.conduction[next]) * max(size, d.sizes[next])
		}
		kept := 1 / (size + link + linkBefore*(1-passedBefore))
		d.density[pixel] = flushed((size*d.density[pixel] + linkBefore*densityBefore) * kept)
		d.variance[pixel] = flushed((size*d.variance[pixel] + linkBefore*varianceBefore) * kept)
		d.passed[k] = link * kept
		linkBefore, passedBefore = link, d.passed[k]
		densityBefore, varianceBefore = d.density[pixel], d.variance[pixel]
	}
	for k := count - 2; k >= 0; k-- {
		pixel := first + k*stride
		d.density[pixel] = flushed(d.density[pixel] + d.passed[k]*d.density[pixel+stride])
		d.variance[pixel] = flushed(d.variance[pixel] + d.passed[k]*d.variance[pixel+stride])
	}
}

// flushed drops the far tail of a blur, whose subnormal floats would be very slow.
func flushed(x float64) float64 {
	if x < 1e-60 {
		return 0
	}
	return x
}
