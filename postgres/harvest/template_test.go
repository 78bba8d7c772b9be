package harvest

import "testing"

func TestTemplatesJoinOnlyWhatIsReadAlike(t *testing.T) {
	for _, c := range []struct {
		template func([]byte, string) []byte
		a, b     string
		alike    bool
	}{
		{queryTemplate, "SELECT FROM t WHERE a < 5 AND s = 'x' /* 1 */", "SELECT FROM t\nWHERE a < 60 AND s = $$y$$ -- 2", true},
		{queryTemplate, "SELECT FROM t LIMIT 5", "SELECT FROM t LIMIT 6", false},
		{queryTemplate, "SELECT FROM t -- \rWHERE flag", "SELECT FROM t", false},
		{queryTemplate, `SELECT FROM "t1"`, `SELECT FROM "t2"`, false},
		{queryTemplate, "SELECT FROM t WHERE s = 'x'", "SELECT FROM t WHERE s = 'x", false},

		{conditionTemplate, "((5 < a) AND (s <> 'x'::text) AND (b = ANY ('{1,2}'::integer[])))", "((60 < a) AND (s <> ''::text) AND (b = ANY ('{-3}'::integer[])))", true},
		{conditionTemplate, "(z >= '2024-03-01 10:00:00.5+00'::timestamptz)", "(z >= '2025-01-02 11:00:00+00'::timestamptz)", true},
		{conditionTemplate, "(z >= '2024-03-01 10:00:00+00'::timestamptz)", "(z >= '2024-03-01 10:00:00+01'::timestamptz)", false},
		{conditionTemplate, "(d < '2024-03-01'::date)", "(d < '2024-13-01'::date)", false},
		{conditionTemplate, "(a < 5)", "(a < 5.5)", false},
		{conditionTemplate, "(f < '5'::real)", "(f < 'NaN'::real)", false},
		{conditionTemplate, "(s ~~ 'a%'::text)", "(s ~~ '%a'::text)", false},
		{conditionTemplate, "((j ->> 'a'::text) IS NULL)", "((j ->> 'b'::text) IS NULL)", false},
		{conditionTemplate, "(date_trunc('day'::text, z) IS NULL)", "(date_trunc('week'::text, z) IS NULL)", false},
	} {
		if a, b := string(c.template(nil, c.a)), string(c.template(nil, c.b)); (a == b) != c.alike {
			t.Errorf("%q and %q give %q and %q", c.a, c.b, a, b)
		}
	}
}
