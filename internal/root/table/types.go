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

// Types returns the types that the table's columns have, for [core.ReadOptions.Known]. It covers
// those axes of a [Typed] family whose type was not declared. From the queries alone, "a < 5"
// suggests whole numbers and means "a <= 4", which would miss a row with 4.5.
//
// Where the queries cannot be read with the table's type, they keep their own. That is so for
// "WHERE paid" on a column of 0 and 1.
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
		// If the table only refines the queries' type, as uuid does text, the fault is the query's.
		_, err := queries.Reread(core.ReadOptions{Known: core.Space{own}})
		if err != nil && own.Type != fallbacks[k].Type {
			known[k] = fallbacks[k]
		}
	}
	return known, ctx.Err()
}

// sayType is the cure for a type that was guessed wrongly.
const sayType = "--type or --catalog says what it is"

// typeFor returns the type that a column most likely has in a database, given the one
// that the queries suggest.
func (t *Table) typeFor(ctx context.Context, c int, asked *core.Axis) (core.Axis, error) {
	own, err := t.column(ctx, c)
	switch {
	case err != nil:
		return core.Axis{}, err
	case own.Type == core.Text && (coord.Class(asked.Type) == core.Real || asked.Type == core.Boolean):
		// This is most likely a column of numbers with one bad cell. Reading it as numbers reports that cell.
		return core.Axis{Type: coord.Class(asked.Type)}, nil
	case own.Type == core.Text && own.Subtype == 0:
		return core.Axis{Type: core.Text, Subtype: textSubtype(own.Categories, asked.Subtype)}, nil
	case t.source.typed():
		// The file declares the type, so the guesses below are not needed.
	case asked.Subtype == core.Bytewise && coord.Class(own.Type) == core.Real:
		return core.Axis{}, t.Locate(fmt.Errorf("column %s looks like numbers, but is ordered as text is; "+
			"say which it is with --type or --catalog", lines.Excerpt(own.Name)))
	case asked.Type == core.Text:
		texts, err := t.source.readAs(c, core.Text)
		if err != nil || t.isText(texts, own, asked.Categories) {
			return core.Axis{Type: core.Text}, t.Locate(err)
		}
	case asked.Subtype == core.Float4 && coord.Class(own.Type) == core.Real &&
		!slices.ContainsFunc(own.values, needsFloat8):
		t.warnf("column %q is taken for float4, as a cast in the queries suggests; %s", own.Name, sayType)
		return core.Axis{Subtype: core.Float4}, nil
	}
	notFinite := func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
	if own.Type == core.Integer && slices.ContainsFunc(own.values, notFinite) {
		return core.Axis{Type: core.Real}, nil
	}
	return core.Axis{Type: own.Type, Subtype: own.Subtype}, nil
}

// needsFloat8 reports whether no 32-bit float is or prints as x.
func needsFloat8(x float64) bool {
	return x != core.Null && !math.IsNaN(x) && float64(float32(x)) != x && literal.Decimal(float32(x)) != x
}

// textSubtype recognises uuid and char(n) by how PostgreSQL writes them: the first in lower case
// with hyphens, and the second padded with spaces to one length.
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
	if word := secondNull(texts, own); word != "" {
		t.warnf("column %q has both empty cells and %s, so it is read as text; %s", own.Name, lines.Excerpt(word), sayType)
		return true
	}
	if coord.Class(own.Type) == core.Timestamp || own.Type != core.Boolean && len(constants) == 0 {
		return false
	}
	spellings := make(map[float64]string)
	for row, x := range own.values {
		// These may fairly have two spellings: -0 equals 0, and integers past 2⁵³ share their floats.
		if x == core.Null || math.IsNaN(x) || x == 0 && math.Signbit(x) || math.Abs(x) >= 1<<53 {
			continue
		}
		text := strings.TrimSpace(texts.Categories[int(texts.values[row])])
		if other, seen := spellings[x]; seen && other != text {
			t.warnf("column %q has both %s and %s, so it is read as text; %s",
				own.Name, lines.Excerpt(other), lines.Excerpt(text), sayType)
			return true
		}
		spellings[x] = text
	}
	if own.Type == core.Boolean {
		// PostgreSQL writes booleans as t and f. The capitals are more likely codes, as F for female.
		return len(constants) > 0 && (spellings[0] == "F" || spellings[1] == "T")
	}
	for _, constant := range constants {
		x, err := strconv.ParseFloat(constant, 64)
		if text, seen := spellings[x]; err == nil && seen && text != constant {
			t.warnf("column %q is read as numbers, so '%s' matches %s; if it is text, say so with --type or --catalog",
				own.Name, constant, text)
			break
		}
	}
	return false
}

// secondNull returns a word such as NA that was read as NULL, if the column has empty cells too.
// Otherwise it returns "".
func secondNull(texts, own *column) string {
	if !slices.Contains(texts.values, core.Null) {
		return ""
	}
	for row, x := range own.values {
		code := texts.values[row]
		if x == core.Null && code != core.Null && strings.TrimSpace(texts.Categories[int(code)]) != "" {
			return texts.Categories[int(code)]
		}
	}
	return ""
}
