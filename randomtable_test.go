package selfit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"
)

// This file draws small tables and queries on them. It decides which rows a query holds in plain
// Go, so that the labels owe nothing to the code under test.

// row has NaN or "" for NULL. The time t is in days from the start of 2024.
type row struct {
	x, y, t float64
	s       string
}

// drawRows returns a table whose numbers are multiples of step, from 0 to below 7.
func drawRows(random *rand.Rand, step float64, hasNulls bool) []row {
	number := func() float64 {
		if hasNulls && random.IntN(4) == 0 {
			return math.NaN()
		}
		return step * float64(random.IntN(int(7/step)))
	}
	texts := []string{"a", "b", "B", "other"}
	if hasNulls {
		texts = append(texts, "")
	}
	rows := make([]row, 3+random.IntN(40))
	for i := range rows {
		rows[i] = row{number(), number(), number(), pick(random, texts...)}
	}
	return rows
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// query is a record's cells, and the test of a row.
type query struct {
	cells []string
	holds func(row) bool
}

// queryForm is one way to write queries.
type queryForm struct {
	name, family string
	header       []string
	draw         func(*rand.Rand) query
}

var queryForms = []queryForm{
	{"conditions", "", []string{"where"}, drawCondition},
	{"boxes", "", []string{"x_min", "x_max", "y_min", "y_max", "t_min", "t_max"}, drawBox},
	{"balls", "ball", []string{"x", "y", "radius"}, drawBall},
	{"halfspaces", "halfspace", []string{"x", "y", "offset"}, drawHalfspace},
	{"caps", "geocap", []string{"lat", "lng", "radius_km"}, drawCap},
	{"formulas", "semialgebraic", []string{"where"}, drawFormula},
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func day(t float64) string {
	return time.Date(2024, 1, 1+int(t), 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
}

// drawComparison returns an operator and a whole constant, and the test of a value by them.
func drawComparison(random *rand.Rand) (operator string, constant float64, test func(float64) bool) {
	operator, constant = pick(random, "<", "<=", ">", ">=", "=", "<>"), float64(random.IntN(8))
	return operator, constant, func(v float64) bool {
		return map[string]bool{
			"<": v < constant, "<=": v <= constant, ">": v > constant,
			">=": v >= constant, "=": v == constant, "<>": v != constant,
		}[operator]
	}
}

// The truth values of SQL. AND is their minimum, and OR their maximum.
const no, unknown, yes = -1, 0, 1

func truthOf(holds, isNull bool) int {
	switch {
	case isNull:
		return unknown
	case holds:
		return yes
	}
	return no
}

func drawCondition(random *rand.Rand) query {
	text, truth := drawLogic(random, 2, drawSQLTest)
	return query{[]string{text}, func(r row) bool { return truth(r) == yes }}
}

// drawLogic joins tests by NOT, AND and OR, up to a depth.
func drawLogic(
	random *rand.Rand, depth int, drawTest func(*rand.Rand) (string, func(row) int),
) (string, func(row) int) {
	if depth == 0 || random.IntN(2) == 0 {
		return drawTest(random)
	}
	left, a := drawLogic(random, depth-1, drawTest)
	right, b := drawLogic(random, depth-1, drawTest)
	switch random.IntN(5) {
	case 0:
		return "not (" + left + ")", func(r row) int { return -a(r) }
	case 1, 2:
		return "(" + left + " and " + right + ")", func(r row) int { return min(a(r), b(r)) }
	}
	return "(" + left + " or " + right + ")", func(r row) int { return max(a(r), b(r)) }
}

func drawSQLTest(random *rand.Rand) (string, func(row) int) {
	operator, constant, test := drawComparison(random)
	of := func(value func(row) float64) func(row) int {
		return func(r row) int { return truthOf(test(value(r)), math.IsNaN(value(r))) }
	}
	switch random.IntN(10) {
	case 0:
		return "x IS NULL", func(r row) int { return truthOf(math.IsNaN(r.x), false) }
	case 1, 2:
		name := pick(random, "a", "b", "B", "c")
		return "s = '" + name + "'", func(r row) int { return truthOf(r.s == name, r.s == "") }
	case 3:
		return fmt.Sprintf("t %s '%s'", operator, day(constant)), of(func(r row) float64 { return r.t })
	case 4:
		return fmt.Sprintf("x + y %s %v", operator, constant), of(func(r row) float64 { return r.x + r.y })
	case 5:
		return fmt.Sprintf("y %s %v", operator, constant), of(func(r row) float64 { return r.y })
	}
	return fmt.Sprintf("x %s %v", operator, constant), of(func(r row) float64 { return r.x })
}

// drawFormula differs from SQL in that a row is outside if any column that is named is NULL.
func drawFormula(random *rand.Rand) query {
	text, truth := drawLogic(random, 1, func(random *rand.Rand) (string, func(row) int) {
		operator, constant, test := drawComparison(random)
		polynomial := pick(random, "x", "x", "y", "(x - 3)^2", "x + y")
		value := map[string]func(row) float64{
			"x":         func(r row) float64 { return r.x },
			"y":         func(r row) float64 { return r.y },
			"(x - 3)^2": func(r row) float64 { return (r.x - 3) * (r.x - 3) },
			"x + y":     func(r row) float64 { return r.x + r.y },
		}[polynomial]
		text := fmt.Sprintf("%s %s %v", polynomial, operator, constant)
		return text, func(r row) int { return truthOf(test(value(r)), math.IsNaN(value(r))) }
	})
	return query{[]string{text}, func(r row) bool {
		lacksX := math.IsNaN(r.x) && strings.Contains(text, "x")
		lacksY := math.IsNaN(r.y) && strings.Contains(text, "y")
		return !lacksX && !lacksY && truth(r) == yes
	}}
}

func drawBox(random *rand.Rand) query {
	var q query
	var sides [3]func(float64) bool
	for j, write := range []func(float64) string{decimal, decimal, day} {
		low := float64(random.IntN(7))
		high := low + float64(random.IntN(4))
		hasLow, hasHigh := random.IntN(2+j) == 0, random.IntN(2+j) == 0
		cells := []string{"", ""}
		if hasLow {
			cells[0] = write(low)
		}
		if hasHigh {
			cells[1] = write(high)
		}
		q.cells = append(q.cells, cells...)
		sides[j] = func(v float64) bool { return (!hasLow || v >= low) && (!hasHigh || v <= high) }
	}
	q.holds = func(r row) bool { return sides[0](r.x) && sides[1](r.y) && sides[2](r.t) }
	return q
}

func drawBall(random *rand.Rand) query {
	x, y, radius := float64(random.IntN(7)), float64(random.IntN(7)), float64(random.IntN(8))
	return query{
		[]string{decimal(x), decimal(y), decimal(radius)},
		func(r row) bool { return (r.x-x)*(r.x-x)+(r.y-y)*(r.y-y) <= radius*radius },
	}
}

func drawHalfspace(random *rand.Rand) query {
	a, b, offset := pick(random, -1.0, 1, 2), pick(random, -1.0, 0, 0, 1), float64(random.IntN(13)-6)
	return query{[]string{decimal(a), decimal(b), decimal(offset)}, func(r row) bool {
		if b == 0 { // which puts no limit on y, and so lets it be NULL
			return a*r.x >= offset
		}
		return a*r.x+b*r.y >= offset
	}}
}

// drawCap takes x for the latitude and y for the longitude. The sphere is all but flat so near
// the equator, and no distance between two rows is near enough to these radii for that to matter.
func drawCap(random *rand.Rand) query {
	const kmPerDegree = 111.2
	x, y, degrees := float64(random.IntN(7)), float64(random.IntN(7)), pick(random, 0.25, 1.25, 2.37, 20)
	return query{
		[]string{decimal(x), decimal(y), decimal(degrees * kmPerDegree)},
		func(r row) bool { return math.Hypot(r.x-x, r.y-y) <= degrees },
	}
}
