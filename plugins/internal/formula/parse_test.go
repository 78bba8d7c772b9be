package formula

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/selfit-dev/selfit/core"
)

// truths hold at x = 2, y = 3.
var truths = []string{
	"x + y*2 = 8", "-x^2 = -4", "(-x)^2 == 4", "x - y - 1 = -2", "12/2/3 = x", "x**3 = 8", "x^(1+1) = 4", "x^0 = 1", "x - -1 = y",
	"1 < x < y <= 3", "not x > y and y > x", "x = 2 or x = 3 and y = 0", "NOT (x = 2 AND y = 0)", "not not true", "not false",
	`"x" <> "y"`, ".5e1 = x + y", "2.E0 = +x", "((x) + 1 >= (y))", "x\t<\ny", "not x*y < 1",
}

func TestPrecedence(t *testing.T) {
	for _, text := range truths {
		if !mustParse(t, text, 2).Holds([]float64{2, 3}) {
			t.Errorf("%s is false", text)
		}
	}
}

var faults = []struct {
	text        string
	character   int
	message     string
	unsupported bool
}{
	{"", 1, "the end: a number, a column", false},
	{"x <= ", 6, "the end", false},
	{"x^^2 < 1", 3, `"^2 < 1": a number`, false},
	{"2x < 1", 2, "an operator is missing", false},
	{"(2 x) < 1", 4, "an operator or a )", false},
	{"x < 1 and (y > 2", 11, "never closed", false},
	{"x < 1)", 6, "never opened", false},
	{"x + y", 1, "a number where a condition", false},
	{"x < 1 and y", 11, "a number where a condition", false},
	{"not x", 5, "a number where a condition", false},
	{"(x < 1) + 2 < 3", 1, "a condition where a number", false},
	{"(x < 1) < 2", 1, "a condition where a number", false},
	{"-true", 2, "a condition where a number", false},
	{"x\u00a0≤ 1", 3, "'≤' is no part", false},
	{"x < 1.2.3", 5, "no finite number", false},
	{"x < 1e999", 5, "no finite number", false},
	{"x < 1e300*1e300", 10, "overflows", false},
	{"x/(1-1) < 1", 3, "divisor is zero", false},
	{`"x < 1`, 1, "never closed", false},
	{"x < w", 5, "no such column", false},
	{"x^2^3 < 1", 4, "ambiguous", false},
	{"sqrt(x) < 1", 1, "no functions", true},
	{"x/y < 1", 3, "only a constant", true},
	{"x^0.5 < 1", 3, "whole number", true},
	{"x^-1 < 1", 3, "whole number", true},
	{"x^y < 1", 3, "whole number", true},
	{"x^17 < 1", 3, "whole number", true},
	{"x^8*y^8*x < 1", 8, "degree passes 16", true},
	{"(x^4)^5 < 1", 7, "degree passes 16", true},
	{strings.Repeat("(", 1000), MaxNesting + 1, "nested more than", false},
	{strings.Repeat("-", 1000), MaxNesting + 1, "nested more than", false},
	{strings.Repeat("not ", 1000), 4*MaxNesting + 1, "nested more than", false},
	{strings.Repeat(" ", MaxLength) + "true", MaxLength + 1, "longer than", false},
}

func TestErrorsPointAtTheCharacter(t *testing.T) {
	for _, test := range faults {
		_, err := Parse(test.text, testAxis)
		fault, ok := errors.AsType[*Error](err)
		if !ok || fault.Character != test.character || !strings.Contains(err.Error(), test.message) || errors.Is(err, core.ErrUnsupported) != test.unsupported {
			t.Errorf("%.30q gave %v; want %q at character %d, unsupported %v", test.text, err, test.message, test.character, test.unsupported)
		}
	}
}

func TestLimitsThemselvesAreAllowed(t *testing.T) {
	for _, text := range []string{
		strings.Repeat("x + (", MaxNesting) + "y" + strings.Repeat(")", MaxNesting) + " > 0",
		"x^8*y^8 > 1",
		"x" + strings.Repeat("+y", MaxLength/2-2) + ">0",
		"x = 0" + strings.Repeat(" or x = 2", MaxLength/9-1),
	} {
		f := mustParse(t, text, 2)
		if !f.Holds([]float64{2, 3}) {
			t.Errorf("%.30s is false", text)
		}
		checkPoints(t, generator{rand.New(rand.NewPCG(1, 1)), 2}, f, truth{text, f.Holds}, 70)
	}
}

func TestQuoteName(t *testing.T) {
	for _, name := range []string{"x", "größe", "my column", `a"b`, `"`, "Not", "2d", "x) or (true"} {
		var got string
		_, err := Parse(QuoteName(name)+" < 1", func(name string) (int, error) {
			got = name
			return 0, nil
		})
		if err != nil || got != name {
			t.Errorf("%q came back as %q (error %v)", name, got, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range truths {
		f.Add(text)
	}
	for _, test := range faults {
		f.Add(test.text[:min(len(test.text), 100)])
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := Parse(text, testAxis)
		if err != nil {
			fault, ok := errors.AsType[*Error](err)
			if !ok || fault.Character < 1 || fault.Character > utf8.RuneCountInString(text)+1 || strings.Contains(err.Error(), "\n") {
				t.Fatalf("the error %q is not one line that points into the text", err)
			}
			return
		}
		g := generator{rand.New(rand.NewPCG(1, 1)), len(testNames)}
		parsed.Bind(make(core.Space, g.dim))
		checkPoints(t, g, parsed, truth{text, parsed.Holds}, 70)
		checkBoxes(t, g, parsed, truth{text, parsed.Holds}, 10)
		for _, span := range new(Cutter).Cut(parsed, g.point(), 0) {
			if span.Empty() {
				t.Fatalf("the span %v is empty", span)
			}
		}
	})
}
