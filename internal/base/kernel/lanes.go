package kernel

import "math"

// Width is how many components of a mixture are worked on at once.
const Width = 32

// Lanes holds one number for each of Width components.
//
// The routines on it give the same floats at every [Level]. None fuses a product with a
// sum, which is what the conversions to float32 forbid, and sums across lanes keep one
// order. The assembly does not check indexes, so a caller's tests must run the portable
// level too.
type Lanes [Width]float32

// Products are held within these, clear of overflow and of slow, subnormal numbers.
const leastProduct, mostProduct float32 = 1e-24, 1e24

// Term is one entry of a sparse matrix.
type Term struct {
	Row, Column int32
	Scale       float32
}

// Accumulate adds Scale·src[Column] to dst[Row] for each term in turn. The two may
// be the same slice.
func Accumulate(dst, src []Lanes, terms []Term) {
	if Active > Portable {
		accumulateAVX2(dst, src, terms)
		return
	}
	for _, t := range terms {
		dst[t.Row].addScaled(&src[t.Column], t.Scale)
	}
}

// Combine sets dst[Row] to the sum of Scale·table[Column] over its terms. The terms are
// in order of row, and each row of dst has some.
func Combine(dst, table []Lanes, terms []Term) {
	if Active > Portable {
		combineAVX2(dst, table, terms)
		return
	}
	clear(dst)
	Accumulate(dst, table, terms)
}

// Combination is a call of [Combine], with room for its gradients.
type Combination struct {
	Rows, Table []Lanes
	Terms       []Term
	// LogGradient is with respect to the logarithms of the rows.
	LogGradient, TableGradient []Lanes
	ScaleGradient              []float32
	// Only terms whose Column is below VariableColumns get a ScaleGradient.
	VariableColumns int32
	// Floor stands in for a row's entry that is smaller.
	Floor float32
}

// Backward carries the gradient from the rows back to what they were combined from. It
// adds to TableGradient, sets ScaleGradient, and clears LogGradient.
func (c *Combination) Backward() {
	if Active > Portable {
		backwardAVX2(c)
		return
	}
	var gradient Lanes
	for i, t := range c.Terms {
		if i == 0 || t.Row != c.Terms[i-1].Row {
			// A new row. The gradient for an entry is that for its logarithm, over the entry.
			for k := range gradient {
				gradient[k] = c.LogGradient[t.Row][k] / max(c.Rows[t.Row][k], c.Floor)
			}
			c.LogGradient[t.Row] = Lanes{}
		}
		c.TableGradient[t.Column].addScaled(&gradient, t.Scale)
		if t.Column < c.VariableColumns {
			c.ScaleGradient[i] = gradient.dot(&c.Table[t.Column])
		}
	}
}

func (l *Lanes) dot(x *Lanes) float32 {
	var product Lanes
	for k := range product {
		product[k] = float32(l[k] * x[k])
	}
	return product.Sum()
}

func (l *Lanes) addScaled(x *Lanes, scale float32) {
	for k := range l {
		l[k] += float32(scale * x[k])
	}
}

// Sum adds up the lanes.
func (l *Lanes) Sum() float32 {
	var t [8]float32
	for k := range t {
		t[k] = (l[k] + l[k+8]) + (l[k+16] + l[k+24])
	}
	return ((t[0] + t[4]) + (t[2] + t[6])) + ((t[1] + t[5]) + (t[3] + t[7]))
}

// Dots sets dst[i] to the dot product of x[i] and y[i].
func Dots(dst []float32, x, y []Lanes) {
	x, y = x[:len(dst)], y[:len(dst)]
	if Active > Portable {
		dotsAVX2(dst, x, y)
		return
	}
	for i := range dst {
		dst[i] = x[i].dot(&y[i])
	}
}

// Lists holds several lists of indexes, one after another. None is empty. The lists
// [4 7] and [2] have the Items 4, 7, 2 and the Ends 2, 3.
type Lists struct {
	Items []int32
	Ends  []int32 // of each list in Items
}

// At returns list k, sharing its storage.
func (l Lists) At(k int) []int32 {
	if k == 0 {
		return l.Items[:l.Ends[0]]
	}
	return l.Items[l.Ends[k-1]:l.Ends[k]]
}

// Multiply sets dst[p] to the product of the src that list p names, and sums[p] to
// the sum of its lanes.
func Multiply(dst []Lanes, sums []float32, src []Lanes, lists Lists) {
	dst, sums = dst[:len(lists.Ends)], sums[:len(lists.Ends)]
	if Active > Portable {
		multiplyAVX2(dst, sums, src, lists.Items, lists.Ends, leastProduct, mostProduct)
		return
	}
	start := int32(0)
	for p, end := range lists.Ends {
		product := src[lists.Items[start]]
		for _, i := range lists.Items[start+1 : end] {
			for k := range product {
				product[k] = min(max(product[k]*src[i][k], leastProduct), mostProduct)
			}
		}
		dst[p] = product
		sums[p] = product.Sum()
		start = end
	}
}

// Distribute adds scales[p]·src[p] to each dst that list p names.
func Distribute(dst, src []Lanes, scales []float32, lists Lists) {
	src, scales = src[:len(lists.Ends)], scales[:len(lists.Ends)]
	if Active > Portable {
		distributeAVX2(dst, src, scales, lists.Items, lists.Ends)
		return
	}
	start := int32(0)
	for p, end := range lists.Ends {
		for _, i := range lists.Items[start:end] {
			dst[i].addScaled(&src[p], scales[p])
		}
		start = end
	}
}

// ScaleRows multiplies x[i] by scales[i], for each of the scales.
func ScaleRows(x []Lanes, scales []float32) {
	x = x[:len(scales)]
	if Active > Portable {
		scaleRowsAVX2(x, scales)
		return
	}
	for i, scale := range scales {
		for k := range Width {
			x[i][k] *= scale
		}
	}
}

// Normalize scales each lane to sum to 1 over x, and raises each entry to floor.
func Normalize(x []Lanes, floor float32) {
	if Active > Portable {
		normalizeAVX2(x, floor, 1)
		return
	}
	var total Lanes
	for i := range x {
		total.addScaled(&x[i], 1)
	}
	for k := range total {
		total[k] = 1 / total[k]
	}
	for i := range x {
		for k := range Width {
			x[i][k] = max(x[i][k]*total[k], floor)
		}
	}
}

// SoftmaxGradient turns a gradient with respect to probabilities p, which sum to 1 in
// each lane, into that with respect to their logits: p·(gradient - p·gradient).
func SoftmaxGradient(gradient, p []Lanes) {
	p = p[:len(gradient)]
	if Active > Portable {
		softmaxGradientAVX2(gradient, p)
		return
	}
	var mean Lanes
	for i := range p {
		for k := range mean {
			mean[k] += float32(p[i][k] * gradient[i][k])
		}
	}
	for i := range p {
		for k := range mean {
			gradient[i][k] = (gradient[i][k] - mean[k]) * p[i][k]
		}
	}
}

// Adam is one step of Kingma and Ba's method, laid out for the assembly.
type Adam struct {
	// Each moment becomes Keep times itself, plus Take times its new value.
	KeepMean, TakeMean, KeepSquare, TakeSquare float32
	// Damping, which is above 0, is added to each squared gradient.
	Damping float32
	Rate    float32
}

// Factor updates an entry's moments, and returns what to multiply the entry by. Adding a
// step s to its logit would multiply it by e^s. Factor returns 1 + s + s²/2 instead, as
// ((1 + s)² + 1)/2, which is quicker and is always above 0.
func (a *Adam) Factor(mean, square *float32, gradient float32) float32 {
	damped := float32(gradient*gradient) + a.Damping
	*mean = float32(a.KeepMean*(*mean)) + float32(a.TakeMean*gradient)
	*square = float32(a.KeepSquare*(*square)) + float32(a.TakeSquare*damped)
	rise := 1 - float32(a.Rate*(*mean))/float32(math.Sqrt(float64(*square)))
	return (float32(rise*rise) + 1) / 2
}

// Step moves the logits of x against their gradient.
func (a *Adam) Step(x, mean, square, gradient []Lanes) {
	mean, square, gradient = mean[:len(x)], square[:len(x)], gradient[:len(x)]
	if Active > Portable {
		adamAVX2(a, x, mean, square, gradient, 1, 0.5)
		return
	}
	for i := range x {
		for k := range Width {
			x[i][k] *= a.Factor(&mean[i][k], &square[i][k], gradient[i][k])
		}
	}
}

// Summand is the stretch of a table that starts at Offset, times Scale.
type Summand struct {
	Offset int
	Scale  float64
}

// MultiplyBySum multiplies x[k] by the sum of Scale·table[Offset+k] over the summands, of
// which there is at least one. The length of x is a multiple of Width.
func MultiplyBySum(x, table []float64, sum []Summand) {
	if Active > Portable {
		multiplyBySumAVX2(x, table, sum)
		return
	}
	for k := range x {
		var total float64
		for _, s := range sum {
			total += float64(s.Scale * table[s.Offset+k])
		}
		x[k] *= total
	}
}
