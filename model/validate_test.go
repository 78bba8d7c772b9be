package model

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

// everyPart is a small model with each optional part, so that one check at a time can be made
// to fail.
const everyPart = `{
"format": 1,
"columns": [
  {"name":"x","nullable":true,"window":[0,10]},
  {"name":"n","type":"integer","domain":[0,9],"window":[0,9]}],
"fit": {"delta":0.01,"error":0.005,"lower_bound":0,"certified":true,"rounds":3,"queries":7},
"covered": [[0,10],[]],
"profile": {"columns":[{"equalities":1,"ranges":2,"distinct":3},{}],"combinations":[{"axes":[0,1],"queries":4}]},
"density": {"error":0.006,"point_share":0.25,"weights":[0.7,0.3],"columns":[
  {"starts":[-1.7976931348623157e308,-1.7976931348623155e308,0,0.25],"masses":[0.1,0.2,0.4,0.3],
   "groups":[0,1,1,2],"slopes":[0,1,0,-1],"distinct":[0,0,5,0],"step":0.5,"multipliers":[[1,1],[1,2],[2,1]]},
  {"starts":[-1.7976931348623157e308,-1.7976931348623155e308,0,5,10],"masses":[0,0,0.5,0.5,0],
   "groups":[0,0,0,0,0],"multipliers":[[3,3]]}]},
"calibration": {"version":1,"columns":[1],"offset":0.001,"fade":0.5,
  "correction":{"trees":[{"features":[0],"thresholds":[2],"leaves":[1,2]}]},
  "spread":{"trees":[{"features":[1],"thresholds":[3],"leaves":[3,4]}]},
  "kinds":[{"low":-1,"high":1}],"asked":"AQAAAAAAAAA=","asked_range":{"low":-2,"high":2}},
"points": [[1,2],[null,3]],
"weights": [0.4,0.6]
}`

// numbered joins count copies of a pattern, in which %d is the copy's number.
func numbered(pattern string, count int) string {
	var text strings.Builder
	for k := range count {
		fmt.Fprintf(&text, pattern, k)
	}
	return text.String()
}

func TestEachCheckOnReadingRefusesItsFault(t *testing.T) {
	if _, err := Read(strings.NewReader(everyPart)); err != nil {
		t.Fatal(err)
	}
	const masses, starts = `"masses":[0.1,0.2,0.4,0.3]`, `[-1.7976931348623157e308,-1.7976931348623155e308,0,0.25]`
	for _, c := range []struct{ old, damaged, want string }{
		// The file, its columns and its fit.
		{`"format": 1,`, `"format": 1,` + numbered(`"f%d":0,`, maxFields), "not a selfit model"},
		{everyPart, `{"format":1,"points":[[1]]}`, "no columns"},
		{everyPart, `{"format":1,"columns":[{"name":"d","type":"date","nullable":true}],"points":[[""]],"weights":[1]}`, "not a date"},
		{`"name":"x"`, `"name":"x","subtype":"uuid"`, "but its subtype uuid"},
		{`"name":"x"`, `"name":"x","type":"integer","big_integers":["5"]`, "big integers must rise"},
		{`"name":"x"`, `"name":"x","big_integers":["five"]`, "invalid syntax"},
		{`"name":"n"`, `"name":"n","categories":["b","a"],"subtype":"bytewise"`, "but its subtype bytewise"},
		{`"domain":[0,9]`, `"domain":[9,0]`, "domain is empty"},
		{`"domain":[0,9]`, `"domain":["0",9]`, "two values"},
		{`"type":"integer","domain":[0,9]`, `"type":"date","domain":[true,9]`, "two values"},
		{`"window":[0,10]`, `"window":[null,10]`, "window must be finite"},
		{`"window":[0,10]`, `"window":[0,null]`, "window must be finite"},
		{`"delta":0.01`, `"delta":-0.01`, "is negative"},
		{`"error":0.005`, `"error":-0.005`, "is negative"},
		{`"lower_bound":0`, `"lower_bound":-1e-9`, "is negative"},
		{`"rounds":3`, `"rounds":-3`, "is negative"},
		{`"queries":7`, `"queries":-7`, "is negative"},
		{`"covered"`, `"proof": {"labels":"xyz"}, "covered"`, "invalid syntax"},
		{`[null,3]`, `[null,-1.7976931348623157e308]`, "outside the integer domain"},
		{`"weights": [0.4,0.6]`, `"weights": [0,1]`, "must be above 0"},
		{`"weights": [0.4,0.6]`, `"weights": [0.4,0.59999]`, "sum to"},

		// What the fit saw.
		{`[[0,10],[]]`, `[[0,10]]`, "two ends or none"},
		{`[[0,10],[]]`, `[[0],[]]`, "two ends or none"},
		{`"distinct":3},{}`, `"distinct":3}`, `"profile" must`},
		{`"equalities":1`, `"equalities":-1`, `"profile" must`},
		{`"ranges":2`, `"ranges":-2`, `"profile" must`},
		{`"distinct":3`, `"distinct":-3`, `"profile" must`},
		{`"queries":4`, `"queries":-4`, `"profile" must`},
		{`"axes":[0,1]`, `"axes":[0,2]`, `"profile" must`},
		{`"axes":[0,1]`, `"axes":[1,0]`, `"profile" must`},
		{`"combinations":[`, `"combinations":[` + strings.Repeat("{},", mostCombinations), `"profile" must`},

		// The density.
		{`"error":0.006`, `"error":-0.006`, "cannot be negative"},
		{`"point_share":0.25`, `"point_share":-0.25`, "from 0 to 1"},
		{`[[3,3]]}`, `[[3,3]]},{}`, "it has 3 columns"},
		{`[0.7,0.3]`, `[0.7,-0.3]`, "weights must be proportions"},
		{`[0.7,0.3]`, `[0,0]`, "weights must be proportions"},
		{masses, `"masses":[0.1,-0.2,0.4,0.3]`, "masses must be proportions"},
		{masses, `"masses":[0.1,1e101,0.4,0.3]`, "masses must be proportions"},
		{masses, `"masses":[0.1,1e-101,0.4,0.3]`, "masses must be proportions"},
		{masses, `"masses":[0,0,0,0]`, "masses must be proportions"},
		{masses, `"masses":[0.1,0.2,0.4]`, "one entry for each cell"},
		{starts, `[]`, "first cell must start"},
		{starts, `[-2,-1,0,0.25]`, "first cell must start"},
		{`[0,1,1,2]`, `[0,1,2]`, "one entry for each cell"},
		{`[0,1,0,-1]`, `[0,1,0]`, "one entry for each cell"},
		{`[0,0,5,0]`, `[0,0,5]`, "one entry for each cell"},
		{`[0,1,1,2]`, `[1,1,1,2]`, "for each group"},
		{`[0,1,1,2]`, `[0,1,1,1]`, "for each group"},
		{`[0,1,1,2]`, `[0,2,2,2]`, "cell 2 must be in the same group"},
		{`"step":0.5`, `"step":-0.5`, "step is negative"},
		{`[[3,3]]`, `[[3]]`, "multiplier above 0"},
		{`[[3,3]]`, `[[3,-3]]`, "multiplier above 0"},
		{`[[3,3]]`, `[[3,0]]`, "multiplier above 0"},
		{`0,5,10]`, `0,0,10]`, "cell 3 must start at a value"},
		{`0,5,10]`, `0,5,10.5],"masses":[0,0,1,0,0],"groups":[0,0,0,0,0],"multipliers":[[3,3]]}],"was":[{"starts":[]`, "cell 5 must start at a value"},
		{`[0,0,5,0]`, `[0,0,0.5,0]`, "less than one distinct"},
		{`[0,1,0,-1]`, `[0,1,5e-324,-1]`, "cell 3 has a slope"},
		{`[0,1,0,-1]`, `[0,1,0,1]`, "cell 4 has a slope"},
		{`[0,1,0,-1]`, `[0,1,0,0]`, "cell 4 is too wide"},
		{`[0,0,0.5,0.5,0]`, `[0.5,0,0.5,0.5,0]`, "cell 1 has mass outside the domain"},
		{`[0,0,0.5,0.5,0]`, `[0,0.5,0.5,0.5,0]`, "cell 2 has mass outside the domain"},
		{`0,5,10]`, `-1,5,10]`, "cell 3 has mass outside the domain"},
		{`0,5,10]`, `0,5,11]`, "cell 4 has mass outside the domain"},
		{starts, `[-1.7976931348623157e308,-1,0,0.25]`, "cell 1 has mass outside the domain"},

		// The calibration.
		{`"offset":0.001`, `"offset":0`, "its offset"},
		{`"offset":0.001`, `"offset":2`, "its offset"},
		{`"fade":0.5`, `"fade":-0.5`, "its fade"},
		{`"columns":[1]`, `"columns":[-1]`, "a column that the model lacks"},
		{`"columns":[1]`, `"columns":[2]`, "a column that the model lacks"},
		{`[{"low":-1,"high":1}]`, `[]`, "must have ranges"},
		{`"high":1`, `"high":-0.5`, "must hold the estimate"},
		{`"low":-2`, `"low":1`, "must hold the estimate"},
		{`"thresholds":[2]`, `"thresholds":[]`, "wrong shape"},
		{`"leaves":[3,4]`, `"leaves":[3]`, "wrong shape"},
		{`"features":[1]`, `"features":[-1]`, "wrong shape"},
		{`"features":[1]`, `"features":[24]`, "wrong shape"},
		{`AQAAAAAAAAA=`, `AQAA`, "keys"},
	} {
		if strings.Count(everyPart, c.old) != 1 {
			t.Fatalf("%s is not in the file once", c.old)
		}
		_, err := Read(strings.NewReader(strings.Replace(everyPart, c.old, c.damaged, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %.60s for %s: got %v, want %q", c.damaged, c.old, err, c.want)
		}
	}
}

// withNetwork has a network of three columns, in which z is given x and y, and some counts.
var withNetwork = `{
"format": 2, "total_rows": 10,
"columns": [{"name":"x","type":"boolean","domain":[0,1]},{"name":"y","type":"boolean","domain":[0,1]},
  {"name":"z","type":"boolean","domain":[0,1]}],
"counts": {"factors":[{"column":0,"ends":[0,0]},{"column":2,"ends":[0,0,1,1]}],"ranges":[[[0]],[[0,1]]],"rows":[4,4]},
"density": {"columns":[` + strings.Repeat(twoValues+`[0,0,0.5,0.5,0]},`, 2) + twoValues + `[0,0,0.4,0.6,0]}],
  "network":[{"column":0,"probabilities":[0.4,0.6]},{"column":1,"given":[0],"probabilities":[1,1,1,0]},
  {"column":2,"given":[0,1],"probabilities":[1,2,3,4,5,6,7,8]}]},
"points": [[true,false,true]], "weights": [1]
}`

const twoValues = `{"starts":[-1.7976931348623157e308,-1.7976931348623155e308,0,1,2],"groups":[0,0,0,1,1],"masses":`

func TestEachCheckOnANetworkAndItsCountsRefusesItsFault(t *testing.T) {
	if _, err := Read(strings.NewReader(withNetwork)); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ old, damaged, want string }{
		{`"format": 2`, `"format": 1`, "needs format 2"},
		{`"format": 2`, `"format": 1.5`, "not a selfit model"},
		{`"network"`, `"weights":[1],"network"`, "both a network and a mixture"},
		{`[0,0,0.4,0.6,0]`, `[0,0,0.4,0.6,0],"multipliers":[[1],[1]]`, "both a network and a mixture"},
		{`{"column":0,"probabilities":[0.4,0.6]},`, ``, "each column once"},
		{`"column":1,`, `"column":0,`, "each column once"},
		{`"column":1,`, `"column":3,`, "each column once"},
		{`"column":1,`, `"column":-1,`, "each column once"},
		{`"given":[0],`, `"given":[1],`, "must come after"},
		{`"given":[0],`, `"given":[7],`, "must come after"},
		{`"given":[0,1]`, `"given":[1,0]`, "must be given the others"},
		{`"given":[0,1]`, `"given":[0,0,1]`, "must be given the others"},
		{`[1,1,1,0]`, `[1,1,1]`, "a probability for each"},
		{`[1,1,1,0]`, `[1,1,1,-1]`, "a probability for each"},
		{`[1,1,1,0]`, `[1,1,1,1e200]`, "a probability for each"},
		{`[1,1,1,0]`, `[1,1,0,0]`, "are all 0"},
		{`[0,0,0.4,0.6,0]`, `[0,0,0.4,0,0]`, "group 1 has a probability, but no mass"},
		{`"total_rows": 10,`, ``, "need the table's size"},
		{`"total_rows": 10,`, `"total_rows": 1000000000000000,`, "need the table's size"},
		{`[4,4]`, `[4]`, "a number of rows"},
		{`[4,4]`, `[4,11]`, "a number of rows"},
		{`[4,4]`, `[-1,4]`, "a number of rows"},
		{`[0,0,1,1]`, `[0,0,1]`, "factor 1 must"},
		{`[0,0,1,1]`, `[0,1,1,1]`, "factor 1 must"},
		{`[0,0,1,1]`, `[]`, "factor 1 must"},
		{`"column":2,"ends"`, `"column":3,"ends"`, "factor 1 must"},
		{`[[0,1]]]`, `[[0,2]]]`, "range 2 must"},
		{`[[0,1]]]`, `[[-1]]]`, "range 2 must"},
		{`[[0,1]]]`, `[[1,0]]]`, "range 2 must"},
	} {
		if strings.Count(withNetwork, c.old) != 1 {
			t.Fatalf("%s is not in the file once", c.old)
		}
		_, err := Read(strings.NewReader(strings.Replace(withNetwork, c.old, c.damaged, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %.60s for %s: got %v, want %q", c.damaged, c.old, err, c.want)
		}
	}
}

// The writer shares the reader's checks. These faults are easier to make in memory, and most
// cannot be spelled in a file at all.
func TestEachCheckOnWritingRefusesItsFault(t *testing.T) {
	withDensity, err := Read(strings.NewReader(everyPart))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		spoil func(m *Model)
		want  string
	}{
		{func(m *Model) { m.Space = make(core.Space, maxColumns+1) }, "limit of 10000 columns"},
		{func(m *Model) { m.Space[0].Type = core.Text + 1 }, "its type is unknown"},
		{func(m *Model) { m.Space[5].Subtype = core.Opaque + 1 }, "its subtype unknown"},
		{func(m *Model) { m.Space[5].Subtype = core.Bytewise }, "must be sorted"},
		{func(m *Model) { m.Loss = core.LInf + 1 }, "the loss unknown"},
		{func(m *Model) { m.Status = core.Interrupted + 1 }, "the status unknown"},
		{func(m *Model) { m.Points = core.Points{Dim: 5, Coords: make([]float64, 6)} }, "one value for each"},
		{func(m *Model) { m.Space[4].Domain, m.Points.Coords[4] = core.Everything(), 2 }, "outside the boolean domain"},
		{func(m *Model) { m.Space[5].Domain, m.Points.Coords[5] = core.Everything(), -1 }, "outside the text domain"},
		{func(m *Model) { m.Points = core.MakePoints(6, maxValues/6+1) }, "limit of 32000000 values"},
		{func(m *Model) { m.Points.Coords[2] = math.Inf(1) }, "outside the date domain"},
		{func(m *Model) { m.density = withDensity.density }, "for other columns"},
	} {
		m := typed()
		c.spoil(m)
		if _, err := m.encode(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// The reader must stop at the limit, before it has seen the end of the list.
func TestTooManyValuesAreRefusedAsTheyAreRead(t *testing.T) {
	weights := scanner{data: []byte("[1,1,1,1,1,")}
	if _, err := weights.weights(0, 4); !errors.Is(err, errTooManyValues) {
		t.Errorf("the weights give %v", err)
	}
	points := scanner{data: []byte("[[1,1],[1,1],[1,1]")}
	if _, err := points.points(make(core.Space, 2), 5); !errors.Is(err, errTooManyValues) {
		t.Errorf("the points give %v", err)
	}
}

func TestLoadNamesTheFileOnce(t *testing.T) {
	for _, path := range []string{"validate_test.go", "missing.json"} {
		if _, err := Load(path); err == nil || strings.Count(err.Error(), path) != 1 {
			t.Errorf("%s gives %v", path, err)
		}
	}
}

// A density may use all the error that it is allowed, and its model must then still be certified.
func TestTheAllowedErrorKeepsTheCertificateDespiteRounding(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		var m Model
		m.Certified, m.Delta, m.LowerBound = true, 0.001, rng.Float64()/2
		m.Error = m.allowedError()
		if err := m.validateFit(); err != nil {
			t.Fatalf("above a bound of %v: %v", m.LowerBound, err)
		}
	}
}
