package model

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/selfit-dev/selfit/core"
)

func written(t testing.TB, m *Model) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := m.Write(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func mustEqual(t testing.TB, got *Model, err error, want *Model) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got  %+v\nwant %+v", got, want)
	}
}

// These files stand for the models that users have saved. Never change them.
func TestSavedModelsOpenWhole(t *testing.T) {
	got, err := Load("testdata/format1/typed.json")
	mustEqual(t, got, err, typed())

	got, err = Load("testdata/format1/minimal.json")
	mustEqual(t, got, err, &Model{
		Family: "rect",
		Space: core.Space{
			{Name: "width", Domain: core.Everything(), Window: core.Interval{Min: 1, Max: 4}},
			{Name: "height", Domain: core.Everything(), Window: core.Interval{Min: -2, Max: 2.5}},
		},
		Result: core.Result{
			Distribution: core.Distribution{Points: core.Points{Dim: 2, Coords: []float64{1, 2.5, 4, -2}}, Weights: []float64{0.4, 0.6}},
			Bracket:      core.Bracket{Error: 0.002},
			Delta:        0.005, Certified: true,
		},
	})
}

func TestRoundTrip(t *testing.T) {
	for _, m := range []*Model{typed(), clustered(1, 1), clustered(3, 12_000)} {
		data := written(t, m)
		if !json.Valid(data) {
			t.Fatalf("not JSON: %.500s", data)
		}
		got, err := Read(bytes.NewReader(data))
		mustEqual(t, got, err, m)
	}
}

func TestFloatsRoundTripBitForBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.OneOf(rapid.Float64(), rapid.Map(rapid.Uint64(), math.Float64frombits), rapid.Just(math.Copysign(0, -1)))
		values := rapid.SliceOfN(value.Filter(func(x float64) bool { return x-x == 0 && x != core.Null }), 1, 50).Draw(t, "values")
		m := clustered(1, len(values))
		m.Space[0].Domain, m.Points.Coords = core.Everything(), values
		var out bytes.Buffer
		if err := m.Write(&out); err != nil {
			t.Fatal(err)
		}
		var standard struct{ Points [][]float64 }
		if err := json.Unmarshal(out.Bytes(), &standard); err != nil {
			t.Fatal(err)
		}
		got, err := Read(&out)
		if err != nil {
			t.Fatal(err)
		}
		for p, x := range values {
			if want := math.Float64bits(x); math.Float64bits(got.Points.Coords[p]) != want || math.Float64bits(standard.Points[p][0]) != want {
				t.Fatalf("%v came back as %v, and from encoding/json as %v", x, got.Points.Coords[p], standard.Points[p][0])
			}
		}
	})
}

// Tools such as jq indent a file, sort its keys and escape its text.
func TestReadAcceptsAnyLayout(t *testing.T) {
	var fields map[string]any
	if err := json.Unmarshal(written(t, typed()), &fields); err != nil {
		t.Fatal(err)
	}
	fields["added later"] = map[string]any{"points": []any{"]}", nil}}
	sorted, err := json.MarshalIndent(fields, "\r", "\t")
	if err != nil {
		t.Fatal(err)
	}
	got, err := Read(strings.NewReader("\uFEFF" + string(sorted)))
	mustEqual(t, got, err, typed())

	var backwards []string
	for _, name := range []string{"weights", "points", "trace", "fit", "format", "columns", "total_rows", "family"} {
		value, _ := json.Marshal(fields[name])
		backwards = append(backwards, `"`+name+`":`+string(value))
	}
	got, err = Read(strings.NewReader("{" + strings.Join(backwards, ",") + "}"))
	mustEqual(t, got, err, typed())
}

func TestEveryPrefixIsCutOff(t *testing.T) {
	whole := bytes.TrimSpace(written(t, typed()))
	for size := 1; size < len(whole); size++ {
		if _, err := Read(bytes.NewReader(whole[:size])); !errors.Is(err, errCutOff) {
			t.Fatalf("ending in %q: got %v", whole[max(0, size-30):size], err)
		}
	}
}

func TestReadNamesTheFault(t *testing.T) {
	good := string(written(t, typed()))
	for _, test := range []struct{ old, new, want string }{
		{good, "", "is empty"},
		{good, "a_min,a_max\n1,2\n", "not a selfit model"},
		{good, `{"name": "package"}`, "not a selfit model"},
		{good, `{"columns": 7, "points": {}, "format": 3}`, "format 3, but this selfit reads only up to format 2; install a newer"},
		{good, `{"format": 1}`, "no columns"},
		{good, `{"format": 1, "columns": [{"name": "a"}], "points": [], "weights": []}`, "no points"},
		{good, good + good, "more text after"},
		{`"format": 1`, `"format": "1"`, "not a selfit model"},
		{`"format": 1`, `"format": 0`, "not a selfit model"},
		{`"family"`, `"format"`, `line 3: the field "format" appears twice`},
		{`"name":"age"`, `"name":"lng"`, `"lng" appears twice`},
		{`"name":"age"`, `"name":""`, "needs a name"},
		{`"name":"age"`, `"name":7`, `line 5: "name" cannot be the JSON number`},
		{`"type":"integer"`, `"type":"money"`, `"money" is not one of`},
		{`[0,95]`, `[95,0]`, "window must be finite and not empty"},
		{`[0,95]`, `[0]`, "two values"},
		{`["NY","",`, `["NY","","NY",`, `"NY" appears twice`},
		{`3000000`, `-1`, "negative"},
		{`"certified":false`, `"certified":true`, "marked as certified"},
		{`-73.99999999999999`, `NaN`, "line 9: expected a number"},
		{`-73.99999999999999`, `null`, "line 9: expected a number"},
		{`-73.99999999999999`, `1e999`, "too large"},
		{`-73.99999999999999`, `181`, `point 1 lies outside the real domain of column "lng"`},
		{`,30,`, `,30.5,`, "outside the integer domain"},
		{`"2024-03-01",`, `"2024-02-30",`, "not a date"},
		{`true,"NY"`, `1,"NY"`, "true or false"},
		{`true,"NY"`, `true`, "one value for each of the 6 columns"},
		{`true,"NY"`, `true,"NY",1`, "one value for each of the 6 columns"},
		{`true,"NY"`, `true,"N\nJ"`, `"N\nJ" is not among the categories`},
		{`{"other":2}`, `{"other":0}`, "no query named"},
		{`{"other":2}`, `{"other":3}`, "outside the text domain"},
		{"\n0.5,", "", "5 points but 4 weights"},
		{"\n0.5,", "0.6,", "sum to 1.1"},
		{"\n0.5,", "-0.5,", "weight 1 is -0.5"},
		{`"sql"`, `"` + strings.Repeat("x", maxFieldBytes) + `"`, `"family" is larger than the limit of 1 MiB`},
		{`"columns": [`, `"columns": [` + strings.Repeat(`{"name":"a"},`, maxColumns), "limit of 10000 columns"},
	} {
		if !strings.Contains(good, test.old) {
			t.Fatalf("the file has no %s", test.old)
		}
		_, err := Read(strings.NewReader(strings.Replace(good, test.old, test.new, 1)))
		if err == nil || !strings.Contains(err.Error(), test.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("with %.60s: got %v, want one line with %s", test.new, err, test.want)
		}
	}
}

func TestOversizedFileIsRefusedUnread(t *testing.T) {
	source := strings.NewReader("{" + strings.Repeat(" ", 1<<20))
	if _, err := read(source, maxFileBytes+1); !errors.Is(err, errTooLarge) || source.Len() == 0 {
		t.Errorf("got %v with %d bytes unread", err, source.Len())
	}
}

type endlessSpaces struct{}

func (endlessSpaces) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte{' '}, min(len(p), 64<<10))), nil
}

func TestEndlessStreamIsRefused(t *testing.T) {
	if _, err := Read(endlessSpaces{}); !errors.Is(err, errTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestInvalidModelLeavesTheFileAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "model.json")
	if err := typed().Save(path); err != nil {
		t.Fatal(err)
	}
	for name, spoil := range map[string]func(*Model){
		"NaN coordinate": func(m *Model) { m.Points.Coords[0] = math.NaN() },
		"NaN error":      func(m *Model) { m.Error = math.NaN() },
		"infinite trace": func(m *Model) { m.Trace[0].Error = math.Inf(1) },
		"zero weight":    func(m *Model) { m.Weights[4] = 0 },
		"stray value":    func(m *Model) { m.Points.Coords = append(m.Points.Coords, 1) },
		"bad category":   func(m *Model) { m.Space[5].Categories[0] = "\xff" },
	} {
		m := typed()
		spoil(m)
		if err := m.Save(path); err == nil {
			t.Errorf("%s: it was saved", name)
		}
	}
	got, err := Load(path)
	mustEqual(t, got, err, typed())
}

func FuzzRead(f *testing.F) {
	for _, name := range []string{"format1/minimal", "format1/typed", "format2/network"} {
		data, err := os.ReadFile("testdata/" + name + ".json")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Read(bytes.NewReader(data))
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Fatalf("the error has several lines: %q", err)
			}
			return
		}
		if !json.Valid(bytes.TrimPrefix(data, []byte("\uFEFF"))) {
			t.Fatal("accepted what is not JSON")
		}
		first := written(t, m)
		again, err := Read(bytes.NewReader(first))
		if err != nil || !bytes.Equal(first, written(t, again)) || !slices.Equal(m.Points.Coords, again.Points.Coords) {
			t.Fatalf("it does not survive saving: %v\n%s", err, first)
		}
	})
}

func BenchmarkWrite(b *testing.B) {
	for name, m := range benchmarkModels() {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(written(b, m))))
			for b.Loop() {
				if err := m.Write(io.Discard); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkRead(b *testing.B) {
	for name, m := range benchmarkModels() {
		data := written(b, m)
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				if _, err := read(bytes.NewReader(data), int64(len(data))); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func benchmarkModels() map[string]*Model {
	whole := clustered(14, 20_000)
	for j := range whole.Space {
		whole.Space[j].Type, whole.Space[j].Domain = core.Integer, core.Everything()
	}
	for k, x := range whole.Points.Coords {
		whole.Points.Coords[k] = math.Round(100 * x)
	}
	return map[string]*Model{"2 reals": clustered(2, 20_000), "14 reals": clustered(14, 20_000), "14 integers": whole}
}
