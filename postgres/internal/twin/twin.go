package twin

import (
	"context"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// Options describes the table to make.
type Options struct {
	Rows int64
	Seed uint64
	// Points yields at least so many of the model's rows.
	Points iter.Seq[[]float64]
	// Catalog, if it is not nil, gives the real columns and indexes.
	Catalog *catalog.Table
	// Known has an axis for each of the catalog's columns, with what its constraints allow.
	Known core.Space
}

// Table is a twin that is ready to be drawn, once.
type Table struct {
	Columns []Column
	Indexes []Index
	// Notes say where the twin is less like the real table than a user might think.
	Notes []string

	model   *model.Model
	options Options
	random  *rand.Rand
	sources []source // one for each column
	keys    []*key
	// invented names the columns, other than those of text, that have made-up values.
	invented []string
}

// Column is how a column is declared.
type Column struct {
	Name string
	// Declared is the type as SQL writes it. It comes from a file, and may be any text. It
	// is empty for an enum whose name is unknown.
	Declared string
	// Custom says that the type is not one of PostgreSQL's own.
	Custom bool
	// Enum has the labels of an enum, in order.
	Enum      []string
	Collation string
	NotNull   bool
	// Type and Subtype say how the values are spelled. Text stands for any other type.
	Type    core.Type
	Subtype core.Subtype
}

// Value is a cell, as PostgreSQL reads it in the time zone UTC.
type Value struct {
	Text string
	Null bool
}

// null is the code of NULL.
const null = math.MinInt64

// values numbers the values of one column.
type values interface {
	// at returns the code for a coordinate of the model other than NULL.
	at(x float64) int64
	// arbitrary returns a code where the model has nothing to say. It is null only if the type
	// has no value that is known.
	arbitrary() int64
	// origin returns -1 for a code that the model chose. Other codes are dealt in a fixed order
	// from a list, such as the common values of the statistics, and it returns that list's number.
	origin(code int64) int
	// fresh returns a code that is new, if it can.
	fresh() int64
	// distinguish changes codes so that no two are the same, in this block or in another.
	// It reports false if there are too few values, and some then repeat.
	distinguish(codes []int64, block, blocks int64) bool
	// text returns a code's value as PostgreSQL reads it.
	text(code int64) string
}

// source is where a column's values come from.
type source struct {
	values
	// axis is the model's, or -1 if the model lacks the column. It is then NULL in nullShare
	// of the rows, which are chosen at random.
	axis              int
	nullShare         float64
	neverNull, unique bool
	// isKey says that an index insists on unique values.
	isKey bool
	// asked says that the workload has conditions on the column.
	asked bool
}

// A block is large enough to be a fair sample by itself, and small enough for any machine.
const mostBlockRows, mostBlockCodes = 1 << 16, 1 << 21

// New plans a twin of a model.
func New(m *model.Model, options Options) (*Table, error) {
	t := &Table{model: m, options: options, random: rand.New(rand.NewPCG(options.Seed, 3))}
	plans, err := t.plan()
	if err != nil {
		return nil, err
	}
	t.planIndexes(plans)
	for _, p := range plans {
		s := source{axis: p.axis, nullShare: p.statistics.NullShare, neverNull: p.NotNull || p.neverNull, unique: p.unique}
		s.isKey = p.isKey
		if p.axis >= 0 {
			profile := m.Profile().Columns[p.axis]
			s.asked = profile.Equalities+profile.Ranges > 0
		}
		if o, isOrdered := t.newOrdered(p); isOrdered {
			s.values = o
		} else {
			s.values = t.newLabels(p)
		}
		t.Columns = append(t.Columns, p.Column)
		t.sources = append(t.sources, s)
	}
	if len(t.invented) > 0 {
		t.notef("the values of %s are made up, except the most common, so a condition on them may match other rows "+
			"than in the real table", words.SomeOf(t.invented))
	}
	return t, nil
}

func (t *Table) notef(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// Draw passes on each row, which is valid until the next. One seed and one number of rows
// give one table.
func (t *Table) Draw(ctx context.Context, write func(row []Value) error) error {
	if t.options.Rows == 0 {
		return nil
	}
	blockRows := int64(min(mostBlockRows, mostBlockCodes/len(t.sources)))
	blocks := divideUp(t.options.Rows, blockRows)
	codes := make([][]int64, len(t.sources)) // of the current block, a column at a time
	var block, size int64
	for point := range t.options.Points {
		for j := range t.sources {
			if s := &t.sources[j]; s.axis >= 0 {
				codes[j] = append(codes[j], s.code(point[s.axis]))
			}
		}
		// The rows are shared out evenly: 10 rows in 3 blocks are 4, 3 and 3.
		size++
		if size < divideUp(t.options.Rows-block, blocks) {
			continue
		}
		if err := t.complete(ctx, codes, int(size), block, blocks); err != nil {
			return err
		}
		if err := t.writeBlock(codes, write); err != nil {
			return err
		}
		block++
		if block == blocks {
			break
		}
		size = 0
		for j := range codes {
			codes[j] = codes[j][:0]
		}
	}
	return nil
}

// divideUp divides two positive numbers, and rounds up.
func divideUp(a, b int64) int64 { return (a-1)/b + 1 }

// writeBlock turns a block's codes into values, and passes on each row.
func (t *Table) writeBlock(codes [][]int64, write func(row []Value) error) error {
	row := make([]Value, len(t.sources))
	for i := range codes[0] {
		for j, s := range t.sources {
			if code := codes[j][i]; code == null {
				row[j] = Value{Null: true}
			} else {
				row[j] = Value{Text: s.text(code)}
			}
		}
		if err := write(row); err != nil {
			return err
		}
	}
	return nil
}

// code returns the code for a coordinate of the model, which may be NULL.
func (s *source) code(x float64) int64 {
	switch {
	case x != core.Null:
		return s.at(x)
	case s.neverNull:
		return s.arbitrary()
	}
	return null
}

// complete adds the columns that the model lacks to a block, and makes its keys unique.
func (t *Table) complete(ctx context.Context, codes [][]int64, size int, block, blocks int64) error {
	for j, s := range t.sources {
		if s.axis < 0 {
			nulls := weighted.Sequence(t.random.Uint64())
			for range size {
				code := int64(null)
				if s.neverNull || nulls.Next() >= s.nullShare {
					code = s.arbitrary()
				}
				codes[j] = append(codes[j], code)
			}
		}
		t.shuffleDealt(&s, codes[j])
		if s.unique && !s.distinguish(codes[j], block, blocks) && s.isKey {
			return t.errTooFew(j)
		}
	}
	if err := t.separateKeys(ctx, codes); err != nil {
		return err
	}
	return ctx.Err()
}

// shuffleDealt mixes the codes that were dealt from each list. They come in a fixed order, so
// two such columns would otherwise move in step.
func (t *Table) shuffleDealt(s *source, codes []int64) {
	dealt := make(map[int][]int) // the rows so far, by their list
	for i, code := range codes {
		var origin int
		switch {
		case s.axis < 0: // the whole column is one list, with its NULLs
		case code == null:
			continue
		default:
			origin = s.origin(code)
		}
		if origin < 0 {
			continue
		}
		// A step of the Fisher–Yates shuffle, among the rows of this list.
		dealt[origin] = append(dealt[origin], i)
		other := dealt[origin][t.random.IntN(len(dealt[origin]))]
		codes[i], codes[other] = codes[other], code
	}
}

func (t *Table) errTooFew(columns ...int) error {
	var names []string
	for _, j := range columns {
		names = append(names, t.Columns[j].Name)
	}
	const cure = "ask for fewer with -n"
	return fmt.Errorf("the unique key %.80q has too few values for %d rows; %s", names, t.options.Rows, cure)
}
