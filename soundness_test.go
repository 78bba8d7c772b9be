package selfit_test

import (
	"encoding/csv"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

var soundnessSeeds = flag.Uint64("soundness.seeds", 10, "draw this many tables for each form of query")

// TestProofsHoldOfRealTables labels queries by a real table, and writes them down in the ways that
// users do. Nothing may then be proven that is false of that table.
func TestProofsHoldOfRealTables(t *testing.T) {
	for _, form := range queryForms {
		t.Run(form.name, func(t *testing.T) {
			options := selfit.Options{Family: form.family}
			if form.family == "semialgebraic" {
				options = selfit.Options{Plugin: buildFormulas(t)}
			}
			for seed := range *soundnessSeeds {
				t.Run(fmt.Sprint(seed), func(t *testing.T) {
					drawTrial(rand.New(rand.NewPCG(seed, 1)), form, options).check(t)
				})
			}
		})
	}
}

// buildFormulas returns the path of the semi-algebraic plugin.
func buildFormulas(t *testing.T) string {
	t.Helper()
	if testing.Short() {
		t.Skip("it builds a plugin")
	}
	path := filepath.Join(t.TempDir(), "formulas.exe")
	build := exec.CommandContext(t.Context(), "go", "build", "-o", path, "./plugins/selfit-family-semialgebraic")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return path
}

// trial is a table, files of queries with its labels, and options that are true of it.
type trial struct {
	random  *rand.Rand
	form    queryForm
	rows    []row
	options selfit.Options
	files   []string
	// stated has the queries that the files give an exact count of the whole table.
	stated []query
}

func drawTrial(random *rand.Rand, form queryForm, options selfit.Options) *trial {
	step, hasNulls := pick(random, 1, 0.5, 0.5), random.IntN(2) == 0
	c := &trial{random: random, form: form, rows: drawRows(random, step, hasNulls), options: options}
	c.options.AppendOnly = random.IntN(5) == 0
	count := 1
	if form.family == "" {
		count += random.IntN(3)
	}
	for range count {
		c.files = append(c.files, c.drawFile())
	}

	if step == 1 && random.IntN(3) == 0 {
		c.options.Types = map[string]core.Type{core.AllColumns: core.Integer}
		if form.name == "boxes" { // which would take that for their dates too
			c.options.Types = map[string]core.Type{"x": core.Integer}
		}
	}
	domain := pick(random, "", "", "x=0:6.5", "x=-0.5:", "x=:", "x=0:7", "0:6.5")
	switch {
	case form.name == "caps", form.name == "boxes" && domain == "0:6.5":
	case domain != "":
		must(0, c.options.AddDomain(domain))
	}
	// A domain says that its column has no NULLs, and so do formulas without counts.
	if hasNulls && (c.options.Domains != nil || form.name == "formulas" && !strings.Contains(c.files[0], ",rows")) {
		c.options.Nullable = []string{"all"}
	}
	return c
}

// drawFile writes counts, selectivities in one format, both, or now one and now the other.
func (c *trial) drawFile() string {
	format := pick(c.random, "%.1f", "%.2f", "%.5f", "%.2g", "%.2e", "%v", "%.0f%%", "%.1f%%")
	style := pick(c.random, "counts", "shares", "shares", "both", "either")
	header := append(slices.Clone(c.form.header), "selectivity", "rows", "total_rows")
	records := [][]string{header}
	for range 2 + c.random.IntN(5) {
		q, rows := c.form.draw(c.random), c.rows
		if len(records) == 1 {
			q = c.drawFirst()
		} else if c.options.AppendOnly && c.random.IntN(2) == 0 {
			rows = rows[:1+len(rows)/2]
		}
		count := countIn(q, rows)
		share := float64(count) / float64(len(rows))
		if strings.HasSuffix(format, "%%") {
			share *= 100
		}
		label := []string{fmt.Sprintf(format, share), strconv.Itoa(count), strconv.Itoa(len(rows))}
		switch {
		case style == "counts", style == "either" && c.random.IntN(2) == 0:
			label[0] = ""
		case style != "both":
			label[1] = ""
		}
		if label[1] != "" && len(rows) == len(c.rows) {
			c.stated = append(c.stated, q)
		}
		records = append(records, append(slices.Clone(q.cells), label...))
	}
	return asCSV(records)
}

// drawFirst returns a query that lets a file stand alone. It compares x, which the options name,
// and as a box it has a date, which shows the type of t.
func (c *trial) drawFirst() query {
	for {
		q := c.form.draw(c.random)
		isText := len(q.cells) == 1
		if isText && comparesX.MatchString(q.cells[0]) || !isText && q.cells[0] != "" && q.cells[len(q.cells)-1] != "" {
			return q
		}
	}
}

var comparesX = regexp.MustCompile(`x [<=>]`)

func countIn(q query, rows []row) int {
	count := 0
	for _, r := range rows {
		if q.holds(r) {
			count++
		}
	}
	return count
}

// asCSV leaves out a column of labels that has none.
func asCSV(records [][]string) string {
	for _, name := range []string{"selectivity", "rows"} {
		at := slices.Index(records[0], name)
		if at >= 0 && !slices.ContainsFunc(records[1:], func(cells []string) bool { return cells[at] != "" }) {
			for r := range records {
				records[r] = slices.Delete(records[r], at, at+1)
			}
		}
	}
	var out strings.Builder
	must(0, csv.NewWriter(&out).WriteAll(records))
	return out.String()
}

// open returns readers that all have one name, which must not make them one file.
func (c *trial) open() []selfit.File {
	var files []selfit.File
	for _, content := range c.files {
		files = append(files, selfit.File{Reader: strings.NewReader(content)})
	}
	return files
}

func (c *trial) check(t *testing.T) {
	defer func() {
		if t.Failed() {
			t.Logf("the rows %v\nwith %+v\n%s", c.rows, c.options, strings.Join(c.files, "\n"))
		}
	}()
	w, err := selfit.Read(t.Context(), c.options, c.open()...)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	little := selfit.ProofOptions{Effort: 0.01}
	if found, err := w.Conflicts(t.Context(), little); err != nil || len(found.Conflicts) > 0 {
		t.Errorf("true labels conflict: %+v, %v", found, err)
	}
	c.checkBounds(t, w, little)
	c.checkFit(t, w)
}

func (c *trial) checkBounds(t *testing.T, w *selfit.Workload, options selfit.ProofOptions) {
	queries := []query{c.drawFirst(), c.form.draw(c.random), c.form.draw(c.random)}
	drawn := len(queries)
	queries = append(queries, c.stated[:min(len(c.stated), 1)]...)
	records := [][]string{append(slices.Clone(c.form.header), "estimate")} // so that no line is blank
	for _, q := range queries {
		records = append(records, append(slices.Clone(q.cells), "0"))
	}
	bounds, err := w.BoundFile(t.Context(), options, text(asCSV(records)))
	if err != nil {
		t.Errorf("cannot bound %q: %v", records[1:], err)
		return
	}
	for i, b := range bounds.Queries {
		count := int64(countIn(queries[i], c.rows))
		share := big.NewRat(count, int64(len(c.rows)))
		isFalse := share.Cmp(b.Least) < 0 || share.Cmp(b.Most) > 0 || count < b.LeastRows || count > b.MostRows
		if isLoose := i >= drawn && b.LeastRows != b.MostRows; isFalse || isLoose {
			t.Errorf("%q has %d rows, and the bounds %+v, assuming %q", queries[i].cells, count, b, bounds.Assumptions)
		}
	}
}

// checkFit also verifies the saved model, so that no check fails a true one.
func (c *trial) checkFit(t *testing.T, w *selfit.Workload) {
	settings := core.Settings{SkipSmoothing: true, Loss: pick(c.random, core.L1, core.L2, core.LInf)}
	m, err := w.Fit(t.Context(), model.Settings{Settings: settings})
	if err != nil {
		t.Fatal(err)
	}
	if m.LowerBound > 0 && len(m.Assumptions) == 0 {
		t.Errorf("the %v lower bound is %v, and assumes nothing", m.Loss, m.LowerBound)
	}
	saved := must(selfit.ReadModel(text(written(t, m.Write))))
	v, err := saved.Verify(t.Context(), selfit.Options{Plugin: c.options.Plugin}, c.open()...)
	if err != nil || !v.Verified || v.Certified != m.Certified {
		t.Errorf("the model is certified: %t, and verifying gives %+v, %v", m.Certified, v, err)
	}
}
