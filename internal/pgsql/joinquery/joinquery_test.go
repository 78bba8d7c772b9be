package joinquery

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

// read takes a bare column such as a_x to be of the table a.
func read(text string) (*Query, error) {
	s, err := Parse(text)
	if err != nil {
		return nil, err
	}
	return s.Resolve(func(c Column) bool { return strings.HasPrefix(c.Name, s.Tables[c.Table].Name+"_") })
}

func show(q *Query) string {
	var parts []string
	for _, class := range q.Classes {
		var names []string
		for _, c := range class.Columns {
			names = append(names, q.Tables[c.Table].Alias+"."+c.Name)
		}
		parts = append(parts, strings.Join(append(names, class.Constants...), "="))
	}
	for _, f := range q.Filters {
		parts = append(parts, q.Tables[f.Table].Alias+": "+f.Text)
	}
	return strings.Join(parts, "; ")
}

func TestReading(t *testing.T) {
	for text, want := range map[string]string{
		"SELECT * FROM a, b WHERE a.id = b.a AND b.n BETWEEN 1 AND 2":           "a.id=b.a; b: n BETWEEN 1 AND 2",
		"SELECT 1 FROM a x JOIN a y ON y.up = x.id AND (x.n = 1 OR x.m = 2)":    "y.up=x.id; x: n = 1 OR m = 2",
		`SELECT 1 FROM s."A b" INNER JOIN t.c "C" ON "C"."K" = s."A b".id`:      "C.K=A b.id",
		"SELECT 1 FROM a JOIN b USING (k) JOIN c ON b.k = c.k":                  "a.k=b.k=c.k",
		"SELECT 1 FROM a CROSS JOIN b WHERE ((a.k)::text = (b.k)::text)":        "a.k=b.k",
		"SELECT 1 FROM a, b WHERE a_id = b_a AND b_n > 1 AND a_x = a_y":         "a.a_id=b.b_a; b: b_n > 1; a: a_x = a_y",
		"SELECT 1 FROM a, b WHERE a.k = 'x' AND a.k = b.k AND 'x' = b.k":        "a.k=b.k='x'",
		"SELECT 1 FROM a, b, c WHERE a.k = b.k AND b.k = c.k AND c.k = a.k":     "a.k=b.k=c.k",
		"EXPLAIN ANALYZE SELECT 1 FROM a, b WHERE a.k = b.k GROUP BY 1 LIMIT 3": "a.k=b.k",
	} {
		if q, err := read(text); err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := show(q); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"SELECT 1 FROM a LEFT JOIN b ON a.k = b.k":                          "outer join",
		"SELECT 1 FROM a NATURAL JOIN b":                                    "NATURAL",
		"SELECT 1 FROM a, b":                                                "cross join",
		"SELECT 1 FROM a, b, c WHERE a.x = b.x AND b.y = c.y AND c.z = a.z": "cycle",
		"SELECT 1 FROM a JOIN b USING (x, y)":                               "several columns",
		"SELECT 1 FROM a, b WHERE a.x = b.k AND a.y = b.k":                  "cycle",
		"SELECT 1 FROM a, b WHERE a.k = b.k AND a.n < b.n":                  "across",
		"SELECT 1 FROM a, b WHERE a.k = b.k OR a.n = 1":                     "across",
		"SELECT 1 FROM a, b WHERE a.t::date = b.day":                        "across",
		"SELECT 1 FROM a, b WHERE a.k = b.k AND n = 1":                      `"n"`,
		"SELECT 1 FROM a WHERE a.k IN (SELECT k FROM b)":                    "subquery",
		"SELECT 1 FROM a, (SELECT 1) b":                                     "plain table",
		"SELECT 1 FROM s.a, t.a":                                            "alias",
		"WITH a AS (SELECT 1) SELECT 1 FROM a":                              "WITH",
		"DELETE FROM a":                                                     "other than SELECT",
	} {
		if _, err := read(text); !errors.Is(err, core.ErrUnsupported) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want a refusal with %q", text, err, want)
		}
	}
}

func TestSubJoinsIncludeTheImpliedOnes(t *testing.T) {
	q, err := read("SELECT 1 FROM a, b, c, d WHERE a.id = b.a AND a.id = c.a AND c.id = d.c AND a.id = 7 AND d.n > 1")
	if err != nil {
		t.Fatal(err)
	}
	sets, complete := q.SubJoins(100)
	if want := []Set{0b0011, 0b0101, 0b0110, 0b1100, 0b0111, 0b1101, 0b1110, 0b1111}; !complete || !slices.Equal(sets, want) {
		t.Errorf("got %b, want %b", sets, want)
	}
	if sets, complete = q.SubJoins(6); complete || len(sets) != 4 {
		t.Errorf("under a limit, got %b, want the four pairs", sets)
	}
	for set, want := range map[Set]string{0b0110: "b.a=c.a=7", 0b1100: `c.id=d.c; d: n > 1; c: "a" = (7)`} {
		if got := show(q.SubJoin(set)); got != want {
			t.Errorf("sub-join %b is %s, want %s", set, got, want)
		}
	}
}

func TestParts(t *testing.T) {
	const script = "\uFEFF\\timing on\nSELECT ';'; -- first\n\n-- second;\nSELECT $$;$$ /*+ x */;;SELECT 3 \\gset\n-- end"
	var got []string
	for part := range Parts(script) {
		got = append(got, fmt.Sprintf("%s|%v", part.Text, part.HasHints))
	}
	want := []string{"SELECT ';';|false", "-- second;\nSELECT $$;$$ /*+ x */;|true", "SELECT 3 |false", "|false"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	long := "SELECT '" + strings.Repeat("; ", 3000) + "';"
	if parts := slices.Collect(Parts(long + long)); len(parts) != 2 || parts[1].Text != long {
		t.Errorf("two long statements give %d parts", len(parts))
	}
}

func FuzzScript(f *testing.F) {
	f.Add("SELECT 1 FROM a JOIN b USING (k), c WHERE c.x = b.y AND a.k = 1; \\x\n'open")
	f.Fuzz(func(t *testing.T, script string) {
		var again strings.Builder
		for part := range Parts(script) {
			again.WriteString(part.Before + part.Text)
			if q, err := read(part.Text); err == nil {
				sets, _ := q.SubJoins(50)
				for _, set := range sets {
					if err := q.SubJoin(set).checkTree(); err != nil {
						t.Errorf("sub-join %b: %v", set, err)
					}
				}
			}
		}
		if again.String() != script {
			t.Errorf("the parts make %q", again.String())
		}
	})
}
