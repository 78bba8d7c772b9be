package selfit_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// airline is an invented schema with text keys. A flight has two links to the airports, a few of
// which are hubs, and a review has one.
type airline struct {
	// heights are the airports'. The first ones are the hubs, and lie low.
	heights []int
	flights []struct{ from, to, delay int }
	reviews []struct{ airport, stars int }
}

func newAirline(rng *rand.Rand) *airline {
	const airports = 200
	a := &airline{flights: make([]struct{ from, to, delay int }, 3000), reviews: make([]struct{ airport, stars int }, 800)}
	busy := func() int { u := rng.Float64(); return int(airports * u * u * u) }
	for i := range airports {
		a.heights = append(a.heights, i/2+rng.IntN(10))
	}
	for i := range a.flights {
		f := &a.flights[i]
		f.from, f.to = busy(), busy()
		f.delay = rng.IntN(20 + 80*(airports-f.from)/airports)
	}
	for i := range a.reviews {
		r := &a.reviews[i]
		r.airport = busy()
		r.stars = 1 + rng.IntN(3) + 3*r.airport/airports
	}
	return a
}

// workload draws queries of the given shapes, and counts them airport by airport.
func (a *airline) workload(rng *rand.Rand, count int, shapes ...string) selfit.File {
	var out strings.Builder
	out.WriteString("where,rows\n")
	for i := range count {
		height, delay, stars := 5+rng.IntN(100), rng.IntN(80), 1+rng.IntN(4)
		total := 0
		shape := shapes[i%len(shapes)]
		for at, h := range a.heights {
			factors := make(map[rune]int)
			if h <= height {
				factors['a'] = 1
			}
			for _, f := range a.flights {
				if f.from == at && f.delay >= delay {
					factors['f']++
				}
				if f.to == at {
					factors['g']++
				}
			}
			for _, r := range a.reviews {
				if r.airport == at && r.stars >= stars {
					factors['r']++
				}
			}
			product := 1
			for _, alias := range shape {
				product *= factors[alias]
			}
			total += product
		}
		parts := map[rune][3]string{
			'a': {`air.""Airports"" a`, "a.iata", fmt.Sprint("a.height <= ", height)},
			'f': {"flights f", "f.origin", fmt.Sprint("f.delay >= ", delay)},
			'g': {"air.flights g", "g.destination", "1 = 1"},
			'r': {"reviews r", "r.place", fmt.Sprint("r.stars >= ", stars)},
		}
		var from, where []string
		for k, alias := range shape {
			from, where = append(from, parts[alias][0]), append(where, parts[alias][2])
			if k > 0 {
				where = append(where, fmt.Sprintf("(%s)::text = (%s)::text", parts[rune(shape[0])][1], parts[alias][1]))
			}
		}
		fmt.Fprintf(&out, "\"SELECT count(*) FROM %s WHERE %s\",%d\n", strings.Join(from, ", "), strings.Join(where, " AND "), total)
	}
	return textFile("queries.csv", out.String())
}

func textFile(name, text string) selfit.File {
	return selfit.File{Name: name, Reader: strings.NewReader(text)}
}

func airlineSizes() selfit.File {
	return textFile("sizes.csv", "where,rows\nSELECT * FROM flights,3000\nSELECT * FROM reviews r WHERE TRUE,800\n")
}

// catalogOf describes a table whose columns are lists of values, all of them common ones.
func catalogOf(t *testing.T, name, key string, columns map[string][]int) selfit.File {
	table := catalog.Table{Schema: "air", Name: name}
	for _, column := range slices.Sorted(maps.Keys(columns)) {
		values, counts := columns[column], make(map[int]int)
		for _, value := range values {
			counts[value]++
		}
		var common, shares []string
		for _, value := range slices.Sorted(maps.Keys(counts)) {
			common = append(common, fmt.Sprint(value))
			shares = append(shares, fmt.Sprint(float64(counts[value])/float64(len(values))))
		}
		table.Rows = int64(len(values))
		table.Columns = append(table.Columns, catalog.Column{Name: column, Type: "int4", Declared: "integer"})
		table.Statistics = append(table.Statistics, catalog.Statistics{
			Column: column, NullFrac: "0", NDistinct: fmt.Sprint(len(counts)),
			MostCommonVals: "{" + strings.Join(common, ",") + "}", MostCommonFreqs: "{" + strings.Join(shares, ",") + "}",
		})
	}
	if key != "" {
		table.Columns = append(table.Columns, catalog.Column{Name: key, Type: "text", Declared: "text"})
		table.Indexes = []catalog.Index{{Name: "key", Schema: "air", Table: name, Keys: []string{key}, Unique: true}}
	}
	text, err := json.Marshal(table)
	if err != nil {
		t.Fatal(err)
	}
	return textFile(name+".json", `{"selfit_catalog": 1, "kind": "r",`+string(text[1:]))
}

func fitJoins(t testing.TB, options selfit.JoinOptions, files ...selfit.File) *selfit.JoinModel {
	t.Helper()
	m, err := selfit.FitJoins(t.Context(), options, files...)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func joinError(t *testing.T, m *selfit.JoinModel, file selfit.File) float64 {
	t.Helper()
	e, err := m.Evaluate(t.Context(), selfit.Options{}, file)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("q-errors %.2f and %.2f", e.Q50, e.Q95)
	return e.Q95
}

func TestJoinsOnTextKeysThatAreGuessed(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	a := newAirline(rng)
	shapes := []string{"a", "f", "r", "af", "ra", "ga", "fr", "fg", "afr"}
	m := fitJoins(t, selfit.JoinOptions{}, airlineSizes(), a.workload(rng, 450, shapes...))
	if len(m.Tables) != 3 || len(m.Links) != 3 || !strings.Contains(strings.Join(m.Warnings, "\n"), "unique: Airports.iata;") {
		t.Errorf("%d tables, the links %v and the warnings %q", len(m.Tables), m.Links, m.Warnings)
	}
	if q := joinError(t, m, a.workload(rng, 100, append(shapes, "fag")...)); q > 1.5 {
		t.Errorf("the q-error is %.2f", q)
	}
	answer, err := m.Estimate(t.Context(), "SELECT * FROM flights JOIN reviews ON destination = place")
	if err != nil || len(answer.Guesses) != 1 || answer.Guesses[0].Kind != model.UnseenJoin {
		t.Errorf("a join that no query made gives %v, %v", answer, err)
	}
}

func TestJoinsOfChildrenWhoseParentIsNeverNamed(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	a := newAirline(rng)
	m := fitJoins(t, selfit.JoinOptions{}, airlineSizes(), a.workload(rng, 200, "f", "r", "fr", "fg"))
	if len(m.Tables) != 3 || m.Tables[2].Name != "" {
		t.Errorf("the tables are %v, and want a third without a name", m.Tables)
	}
	if q := joinError(t, m, a.workload(rng, 60, "fr", "gf")); q > 1.5 {
		t.Errorf("the q-error is %.2f", q)
	}
}

// Nine labels leave much to luck, so this takes the geometric mean over several airlines.
func TestCatalogsGiveKeysAndHelpAShortLogOfJoins(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const airlines = 5
	gain := 1.0
	for seed := range uint64(airlines) {
		without, with := errorsOfAShortLog(t, seed)
		gain *= math.Pow(without/with, 1.0/airlines)
	}
	if gain < 4 {
		t.Errorf("catalogs divide the q-error by only %.2f", gain)
	}
}

func errorsOfAShortLog(t *testing.T, seed uint64) (without, withCatalogs float64) {
	a := newAirline(rand.New(rand.NewPCG(3, 1+seed)))
	flights, reviews := make(map[string][]int), make(map[string][]int)
	for _, f := range a.flights {
		flights["origin"], flights["delay"] = append(flights["origin"], f.from), append(flights["delay"], f.delay)
	}
	for _, r := range a.reviews {
		reviews["place"], reviews["stars"] = append(reviews["place"], r.airport), append(reviews["stars"], r.stars)
	}
	draw := func(stream uint64, count int) selfit.File {
		return a.workload(rand.New(rand.NewPCG(stream, 1+seed)), count, "af", "ar", "afr", "f", "a", "r")
	}
	plain := fitJoins(t, selfit.JoinOptions{Keys: []string{`air."Airports".iata`}}, airlineSizes(), draw(4, 9))
	helped := fitJoins(t, selfit.JoinOptions{Catalogs: []selfit.File{
		catalogOf(t, "Airports", "iata", map[string][]int{"height": a.heights}),
		catalogOf(t, "flights", "", flights),
		catalogOf(t, "reviews", "", reviews),
	}}, draw(4, 9))
	for _, m := range []*selfit.JoinModel{plain, helped} {
		if len(m.Links) != 2 || m.Links[0].Key != "iata" || m.Links[0].Guessed || m.LeftOut != nil {
			t.Errorf("the links are %v, and the warnings %q", m.Links, m.Warnings)
		}
	}
	return joinError(t, plain, draw(5, 120)), joinError(t, helped, draw(5, 120))
}

const savedJoins = "model/testdata/format2/joins.json"

func loadJoins(t testing.TB) *selfit.JoinModel {
	t.Helper()
	m, err := selfit.LoadJoins(selfit.File{Name: savedJoins})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestASavedModelOfJoinsKeepsItsAnswers(t *testing.T) {
	m := loadJoins(t)
	const join = "SELECT * FROM users u JOIN posts p ON p.author = u.id"
	for query, want := range map[string]float64{
		"SELECT * FROM users":           100,
		join:                            1000,
		join + " WHERE u.plan = 'paid'": 800,
		join + " WHERE u.plan = 'paid' AND u.plan = 'free'": 0,
		// A table that is joined with itself on its key is one table.
		join + " JOIN users v ON v.id = u.id WHERE u.plan = 'paid' AND v.plan = 'paid'": 800,
	} {
		if answer, err := m.Estimate(t.Context(), query); err != nil || answer.Rows < 0.98*want || answer.Rows > 1.02*want {
			t.Errorf("%s: got %v, %v, want %v rows", query, answer, err, want)
		}
	}
	var again bytes.Buffer
	saved, err := os.ReadFile(savedJoins)
	if err = cmp.Or(err, m.Write(&again)); err != nil || !bytes.Equal(saved, again.Bytes()) {
		t.Errorf("it is not written as it was read: %v", err)
	}
}

func TestADamagedModelOfJoinsIsRefused(t *testing.T) {
	saved, err := os.ReadFile(savedJoins)
	if err != nil {
		t.Fatal(err)
	}
	for _, damage := range [][2]string{
		{`"parent":0`, `"parent":2`}, {`"table":1`, `"table":-1`}, {`"key":`, `"met":[5],"key":`},
		{`"shares":\[\[[^,]*`, `"shares":[[2`}, {`"shares":\[\[[^,]*`, `"shares":[[-1`}, {`"shares":\[\[[^,]*,`, `"shares":[[`},
		{`"weights":\[[^,]*`, `"weights":[0`}, {`"weights":\[[^,]*`, `"weights":[1e40`}, {`"weights":\[`, `"weights":[1,`},
		{`"covered":\[`, `"covered":[[1],`}, {`"type":"text"`, `"type":"odd"`}, {`"tables":`, `"chairs":`},
	} {
		damaged := regexp.MustCompile(damage[0]).ReplaceAllString(string(saved), damage[1])
		if _, err := selfit.LoadJoins(textFile("m.json", damaged)); err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("with %s: got %v", damage[1], err)
		}
	}
}

func TestHintsLeaveTheScriptAsItIs(t *testing.T) {
	m := loadJoins(t)
	star := "SELECT 1 FROM users u"
	for i := range 12 {
		star += fmt.Sprintf(" JOIN posts p%d ON p%[1]d.author = u.id", i)
	}
	comment := regexp.MustCompile(`(?s)/\*\+\nRows.*?\n\*/\n`)
	const from = " FROM users u, posts p WHERE p.author = u.id"
	for _, c := range []struct {
		script, hint, note string
		hints              int
	}{
		{script: "/* a */ -- b\r\nSELECT max(p.x), (SELECT 1)" + from + " GROUP BY 2 ORDER BY 1 LIMIT 5;\r\n", hint: "Rows(u p #", hints: 1},
		{script: "SELECT 1" + from + "; SET a = ';'; EXPLAIN SELECT 2" + from, hints: 2, note: "q.sql:1: left unchanged: a statement other"},
		{script: `SELECT 1 FROM users u, posts "A ""b)", posts q WHERE "A ""b)".author = u.id AND q.author = u.id`, hint: `Rows("A ""b)" q #`, hints: 4, note: "guess"},
		{script: "-- old line ends\rSELECT 1" + from + ";\r", hints: 1},
		{script: star, hints: 78 + 286, note: "smallest"},
		{script: `SELECT 1 FROM users "*/ DROP TABLE x; --" JOIN posts p ON author = id`, note: "inside a comment"},
		{script: `SELECT 1 FROM users "/*" JOIN posts p ON author = id`, note: "inside a comment"},
		{script: "\n\n/*+ SeqScan(u) */ SELECT 1" + from, note: "q.sql:3: left unchanged: it has hints already"},
		{script: "SELECT 1" + from + " AND p.title = 'x'", note: "posts.title"},
		{script: "SELECT 1" + from + " AND p.score > $1", note: "left unchanged"},
		{script: "SELECT 1 FROM users u, posts p WHERE p.editor = u.id", note: "no query joined"},
		{script: "SELECT 1 FROM users u JOIN tags USING (id)", note: `"tags"`},
		{script: "SELEC \xff 'open", note: "left unchanged"},
	} {
		h, err := m.Hint(t.Context(), selfit.Options{}, textFile("q.sql", c.script))
		if err != nil {
			t.Fatal(err)
		}
		notes := strings.Join(h.Notes, "\n")
		if comment.ReplaceAllString(h.Script, "") != c.script || strings.Count(h.Script, "Rows(") != c.hints ||
			!strings.Contains(h.Script, c.hint) || c.hints > 0 && !strings.HasPrefix(h.Script, "/*+") ||
			!strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s\nbecame %.400s\nwith the notes %s", c.script, h.Script, notes)
		}
	}
}

// BenchmarkEstimateJoin includes the reading of the SQL, which is most of the time.
func BenchmarkEstimateJoin(b *testing.B) {
	m := loadJoins(b)
	for b.Loop() {
		const query = "SELECT * FROM users u JOIN posts p ON p.author = u.id WHERE u.plan = 'paid' AND p.score > 5"
		if _, err := m.Estimate(b.Context(), query); err != nil {
			b.Fatal(err)
		}
	}
}
