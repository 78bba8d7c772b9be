package table

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// Types returns the table's types for the axes of a [Typed] family that have no
// declared one, for [core.ReadOptions.Known]. With them a < 5 is not taken for
// a <= 4 where a is real. A column whose type the queries cannot take, such as 0
// and 1 for booleans, gets theirs.
func (t *Table) Types(ctx context.Context, queries Queries) (core.Space, error) {
	var known core.Space
	var fallbacks []core.Axis
	for j, asked := range queries.Ranges.Space() {
		if queries.Declared(asked.Name) {
			continue
		}
		c, err := t.find(queries.Columns[j])
		if err != nil {
			return nil, err
		}
		own, err := t.typeFor(ctx, c, &asked)
		if err != nil {
			return nil, err
		}
		known = append(known, guess.Column(asked.Name, own.Type, own.Subtype))
		fallbacks = append(fallbacks, guess.Column(asked.Name, coord.Class(asked.Type), 0))
	}
	if _, err := queries.Reread(core.ReadOptions{Known: known}); err == nil {
		return known, nil
	}
	for k, own := range known {
		// A finer type of the same class is no guess, so its refusals stand.
		if _, err := queries.Reread(core.ReadOptions{Known: core.Space{own}}); err != nil && own.Type != fallbacks[k].Type {
			known[k] = fallbacks[k]
		}
	}
	return known, ctx.Err()
}

// typeFor returns the type that a column most likely has in a database, given the one
// that the queries suggest.
func (t *Table) typeFor(ctx context.Context, c int, asked *core.Axis) (core.Axis, error) {
	own, err := t.column(ctx, c)
	switch {
	case err != nil:
		return core.Axis{}, err
	case own.Type == core.Text && (coord.Class(asked.Type) == core.Real || asked.Type == core.Boolean):
		// Not a < 5 on text, but a column of numbers with a bad cell, which reading it will find.
		return core.Axis{Type: coord.Class(asked.Type)}, nil
	case own.Type == core.Text && own.Subtype == 0:
		return core.Axis{Type: core.Text, Subtype: textSubtype(own.Categories, asked.Subtype)}, nil
	case t.source.typed():
	case asked.Subtype == core.Bytewise && coord.Class(own.Type) == core.Real:
		return core.Axis{}, t.locate(fmt.Errorf("column %s looks like numbers, but is ordered as text is; say which it is with --type or --catalog", lines.Excerpt(own.Name)))
	case asked.Type == core.Text:
		texts, err := t.source.readAs(c, core.Text)
		if err != nil || t.isText(texts, own, asked.Categories) {
			return core.Axis{Type: core.Text}, t.locate(err)
		}
	case asked.Subtype == core.Float4 && coord.Class(own.Type) == core.Real && !slices.ContainsFunc(own.values, needsFloat8):
		t.warnf("column %q is taken for float4, as a cast in the queries suggests; --type or --catalog says what it is", own.Name)
		return core.Axis{Subtype: core.Float4}, nil
	}
	if own.Type == core.Integer && slices.ContainsFunc(own.values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
		return core.Axis{Type: core.Real}, nil
	}
	return core.Axis{Type: own.Type, Subtype: own.Subtype}, nil
}

// needsFloat8 reports whether no 32-bit float is or prints as x.
func needsFloat8(x float64) bool {
	return x != core.Null && !math.IsNaN(x) && float64(float32(x)) != x && literal.Decimal(float32(x)) != x
}

// textSubtype knows the forms in which PostgreSQL writes uuid and char(n).
func textSubtype(texts []string, asked core.Subtype) core.Subtype {
	uuids, sameLength, padded := true, true, false
	for _, text := range texts {
		if uuids {
			id, ok := literal.ParseUUID(text)
			uuids = ok && (id == text || asked == core.UUID)
		}
		sameLength = sameLength && utf8.RuneCountInString(text) == utf8.RuneCountInString(texts[0])
		padded = padded || strings.HasSuffix(text, " ")
	}
	switch {
	case uuids:
		return core.UUID
	case sameLength && (padded || asked == core.Char):
		return core.Char
	}
	return 0
}

// isText decides about a column that looks like numbers or booleans, but is only
// compared with quoted constants. A database writes each value, and NULL, in one way, so two
// spellings, such as the versions 1.1 and 1.10, show that it is text.
func (t *Table) isText(texts, own *column, constants []string) bool {
	if slices.Contains(texts.values, core.Null) {
		for row, x := range own.values {
			if code := texts.values[row]; x == core.Null && code != core.Null && strings.TrimSpace(texts.Categories[int(code)]) != "" {
				t.warnf("column %q has both empty cells and %s, so it is read as text; --type or --catalog says what it is", own.Name, lines.Excerpt(texts.Categories[int(code)]))
				return true
			}
		}
	}
	if coord.Class(own.Type) == core.Timestamp || own.Type != core.Boolean && len(constants) == 0 {
		return false
	}
	spellings := make(map[float64]string)
	for row, x := range own.values {
		if x == core.Null || math.IsNaN(x) || x == 0 && math.Signbit(x) || math.Abs(x) >= 1<<53 {
			continue
		}
		text := strings.TrimSpace(texts.Categories[int(texts.values[row])])
		if other, seen := spellings[x]; seen && other != text {
			t.warnf("column %q has both %s and %s, so it is read as text; --type or --catalog says what it is", own.Name, lines.Excerpt(other), lines.Excerpt(text))
			return true
		}
		spellings[x] = text
	}
	if own.Type == core.Boolean {
		return len(constants) > 0 && (spellings[0] == "F" || spellings[1] == "T") // codes, more likely
	}
	for _, constant := range constants {
		x, err := strconv.ParseFloat(constant, 64)
		if text, seen := spellings[x]; err == nil && seen && text != constant {
			t.warnf("column %q is read as numbers, so '%s' matches %s; if it is text, say so with --type or --catalog", own.Name, constant, text)
			break
		}
	}
	return false
}
