package formula

import (
	"math"
	"slices"
	"strconv"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/exact"
)

// The limits of one formula.
const (
	MaxLength  = 32 << 10 // in bytes
	MaxDegree  = 16
	MaxNesting = 64 // of brackets, signs and nots
)

// Parse reads a formula. It calls axisOf to number each column that is named. Its
// error is an [*Error].
//
//	formula    = conjunct { "or" conjunct }
//	conjunct   = negation { "and" negation }
//	negation   = "not" negation | sum { relation sum }
//	sum        = product { ("+" | "-") product }
//	product    = signed { ("*" | "/") signed }
//	signed     = ("+" | "-") signed | primary [ "^" number ]
//	primary    = number | name | "true" | "false" | "(" formula ")"
func Parse(text string, axisOf func(name string) (int, error)) (*Formula, error) {
	p := &parser{scanner: scanner{source: text}, axisOf: axisOf}
	whole, err := p.formula()
	if err != nil {
		return nil, err
	}
	axes := slices.Compact(slices.Sorted(slices.Values(p.axes)))
	return &Formula{
		root:    whole.condition,
		axes:    axes,
		bounds:  boundsOf(whole.condition, axes),
		written: reparse(text, p.axes),
	}, nil
}

func (p *parser) formula() (term, error) {
	if len(p.source) > MaxLength {
		return term{}, p.errorAt(MaxLength, "the formula is longer than %d bytes; shorten it", MaxLength)
	}
	if err := p.advance(); err != nil {
		return term{}, err
	}
	whole, err := p.disjunction()
	switch {
	case err != nil:
		return term{}, err
	case p.is(")"):
		return term{}, p.errorAt(p.at, "this bracket was never opened; remove it")
	case p.kind != endToken:
		return term{}, p.errorAt(p.at, "an operator is missing before this, such as *, <= or and")
	}
	return whole, p.wantCondition(whole)
}

type parser struct {
	scanner
	axisOf  func(string) (int, error)
	axes    []int // of each name so far, with repeats
	nesting int
}

// term is a condition or a number. Brackets may hold either, so one grammar parses
// both, and each operator checks what it was given.
type term struct {
	at        int // where it starts in the text, in bytes
	condition *condition
	value     polynomial
	degree    int
	// test and written are the condition and the value as they were written.
	test    exactTest
	written *exact.Expr
}

func (p *parser) wantCondition(t term) error {
	if t.condition == nil {
		return p.errorAt(t.at, "this is a number where a condition is needed; compare it, as in x <= 1")
	}
	return nil
}

func (p *parser) wantNumber(t term) error {
	if t.condition != nil {
		return p.errorAt(t.at, "this is a condition where a number is needed; join conditions with and or or")
	}
	return nil
}

// operand passes over an operator, and parses and checks what follows it.
func (p *parser) operand(parse func() (term, error), check func(term) error) (term, error) {
	if err := p.advance(); err != nil {
		return term{}, err
	}
	t, err := parse()
	if err != nil {
		return term{}, err
	}
	return t, check(t)
}

// nested is [parser.operand] for an operator that may repeat within its operand.
func (p *parser) nested(parse func() (term, error), check func(term) error) (term, error) {
	at := p.at
	p.nesting++
	if p.nesting > MaxNesting {
		return term{}, p.errorAt(at, "the formula is nested more than %d deep; flatten it", MaxNesting)
	}
	t, err := p.operand(parse, check)
	p.nesting--
	t.at = at
	return t, err
}

// chain parses operands with any of the operators between them, from the left.
func (p *parser) chain(operators []string, parse func() (term, error), check func(term) error,
	combine func(left term, operator token, right term) (term, error),
) (term, error) {
	left, err := parse()
	if err != nil || !p.is(operators...) {
		return left, err
	}
	if err := check(left); err != nil {
		return term{}, err
	}
	for p.is(operators...) {
		operator := p.token
		right, err := p.operand(parse, check)
		if err != nil {
			return term{}, err
		}
		if left, err = combine(left, operator, right); err != nil {
			return term{}, err
		}
	}
	return left, nil
}

func joining(by connective) func(term, token, term) (term, error) {
	return func(left term, _ token, right term) (term, error) {
		return term{
			at:        left.at,
			condition: join(by, left.condition, right.condition),
			test:      left.test.join(by, right.test),
		}, nil
	}
}

func (p *parser) disjunction() (term, error) {
	return p.chain([]string{"or"}, p.conjunction, p.wantCondition, joining(or))
}

func (p *parser) conjunction() (term, error) {
	return p.chain([]string{"and"}, p.negation, p.wantCondition, joining(and))
}

func (p *parser) negation() (term, error) {
	if p.is("not") {
		t, err := p.nested(p.negation, p.wantCondition)
		return term{at: t.at, condition: negate(t.condition), test: t.test.negate()}, err
	}
	// a <= b < c means a <= b and b < c, so the running term keeps its last value.
	relations := []string{"<", "<=", ">", ">=", "=", "==", "!=", "<>"}
	return p.chain(relations, p.sum, p.wantNumber, func(left term, relation token, right term) (term, error) {
		link := comparison(left.value, relation.text, slices.Clone(right.value))
		test := exactComparison(left.written, relation.text, right.written)
		if left.condition != nil {
			link = join(and, left.condition, link)
			test = left.test.join(and, test)
		}
		return term{at: left.at, condition: link, value: right.value, test: test, written: right.written}, nil
	})
}

func (p *parser) sum() (term, error) {
	return p.chain([]string{"+", "-"}, p.product, p.wantNumber, p.addOrSubtract)
}

func (p *parser) addOrSubtract(left term, operator token, right term) (term, error) {
	combine := sum
	if operator.text == "-" {
		combine = difference
	}
	return p.checkNumber(operator.at, term{
		at:      left.at,
		value:   combine(left.value, right.value),
		degree:  max(left.degree, right.degree),
		written: left.written.Apply(operator.text[0], right.written),
	})
}

func (p *parser) product() (term, error) {
	return p.chain([]string{"*", "/"}, p.signed, p.wantNumber, p.multiplyOrDivide)
}

func (p *parser) multiplyOrDivide(left term, operator token, right term) (term, error) {
	result := term{at: left.at, written: left.written.Apply(operator.text[0], right.written)}
	divisor, isConstant := right.value.constant()
	switch {
	case operator.text == "*":
		result.value = product(left.value, right.value)
		result.degree = left.degree + right.degree
	case !isConstant:
		return term{}, p.unsupportedAt(right.at, "only a constant can divide; multiply both sides by this instead")
	case divisor == 0:
		return term{}, p.errorAt(right.at, "this divisor is zero")
	default:
		result.value = left.value.then(step{op: opDivide, number: divisor})
		result.degree = left.degree
	}
	return p.checkNumber(operator.at, result)
}

func (p *parser) signed() (term, error) {
	if !p.is("+", "-") {
		return p.power()
	}
	minus := p.is("-")
	t, err := p.nested(p.signed, p.wantNumber)
	if err == nil && minus {
		t.value = t.value.negated()
		t.written = exact.Constant(0).Apply('-', t.written)
	}
	return t, err
}

func (p *parser) power() (term, error) {
	base, err := p.primary()
	if err != nil || !p.is("^", "**") {
		return base, err
	}
	if err := p.wantNumber(base); err != nil {
		return term{}, err
	}
	exponent, err := p.operand(p.exponent, p.wantNumber)
	if err != nil {
		return term{}, err
	}
	k, ok := exponent.value.constant()
	if !ok || k < 0 || k > MaxDegree || k != math.Trunc(k) {
		return term{}, p.unsupportedAt(exponent.at, "an exponent must be a whole number from 0 to "+strconv.Itoa(MaxDegree))
	}
	if p.is("^", "**") {
		return term{}, p.errorAt(p.at, "a power of a power is ambiguous; add brackets")
	}
	return p.checkNumber(exponent.at, term{
		at:      base.at,
		value:   power(base.value, int(k)),
		degree:  base.degree * int(k),
		written: base.written.Power(int(k)),
	})
}

// exponent accepts a sign, so that x^-1 gets the right message.
func (p *parser) exponent() (term, error) {
	if p.is("+", "-") {
		return p.signed()
	}
	return p.primary()
}

func (p *parser) primary() (term, error) {
	first := p.token
	t := term{at: first.at}
	switch {
	case first.kind == nameToken:
		return p.name()
	case first.kind == numberToken:
		x, err := strconv.ParseFloat(first.text, 64)
		if err != nil {
			return t, p.errorAt(first.at, "this is no finite number; write one such as 0.25 or 1e-3")
		}
		t.value = constant(x)
		t.written = exact.Constant(x)
	case p.is("true", "false"):
		t.condition = &condition{value: constant(0), within: core.Everything()}
		t.test = func([]float64) exact.Truth { return exact.Always }
		if p.is("false") {
			t.condition = negate(t.condition)
			t.test = t.test.negate()
		}
	case p.is("("):
		var err error
		if t, err = p.nested(p.disjunction, func(term) error { return nil }); err != nil {
			return t, err
		}
		if p.kind == endToken {
			return t, p.errorAt(first.at, "this bracket is never closed; add a )")
		}
		if !p.is(")") {
			return t, p.errorAt(p.at, "an operator or a ) is missing before this")
		}
	default:
		return t, p.errorAt(first.at, "a number, a column or a ( is needed here")
	}
	return t, p.advance()
}

func (p *parser) name() (term, error) {
	name := p.token
	if err := p.advance(); err != nil {
		return term{}, err
	}
	if p.is("(") {
		return term{}, p.unsupportedAt(name.at, "there are no functions; write a polynomial, with * for each product")
	}
	axis, err := p.axisOf(name.text)
	if err != nil {
		return term{}, p.errorAt(name.at, "%v", err)
	}
	p.axes = append(p.axes, axis)
	return term{at: name.at, value: column(axis), degree: 1, written: exact.Coordinate(axis)}, nil
}

// checkNumber checks the degree and the size of what the operator at the given place made.
func (p *parser) checkNumber(operator int, result term) (term, error) {
	if result.degree > MaxDegree {
		return term{}, p.unsupportedAt(operator, "the degree passes "+strconv.Itoa(MaxDegree)+" here; lower it")
	}
	if x, ok := result.value.constant(); ok && math.IsInf(x, 0) {
		return term{}, p.errorAt(operator, "this constant overflows; scale the formula down")
	}
	return result, nil
}
