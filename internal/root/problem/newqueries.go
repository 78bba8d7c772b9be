package problem

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/ranges/sql"
	"github.com/selfit-dev/selfit/workload"
)

// NewQueries is queries without labels that are to be bounded: a file, or else one condition.
type NewQueries struct {
	File      *workload.File
	Condition string
	// Skipped lists the file's records that have no range, in order.
	Skipped []int

	// ownFamily says that the queries are of another family than the workload.
	ownFamily bool
}

func (q *NewQueries) records() core.Records {
	if q.File == nil {
		return family.OneCondition(q.Condition)
	}
	return q.File.Without(q.Skipped)
}

// locate adds to an error the place that it is about.
func (q *NewQueries) locate(err error) error {
	if q.File != nil {
		return q.File.Locate(err)
	}
	return queries.InCondition(err)
}

// WithQueries returns the problem with a range for each new query, after the workload's own.
// Their labels are 0, and mean nothing. It sets q.Skipped, and may turn q.File into conditions.
func (p *Problem) WithQueries(ctx context.Context, q *NewQueries) (*Problem, error) {
	s := *p.source
	if err := s.matchFamilies(ctx, q, p.plain.Space()); err != nil {
		return nil, err
	}
	if err := s.checkQueries(ctx, q); err != nil {
		return nil, err
	}
	// Every later reading passes the workload's file to the kind, which reads both in its place.
	read := s.Kind.Read
	both := stacked{s.File, q.records()}
	s.Kind.Read = func(ctx context.Context, _ core.Records, options core.ReadOptions) (core.RangeFamily, error) {
		return read(ctx, both, options)
	}
	added := both.more.Len()
	s.Labels = slices.Concat(s.Labels, make([]float64, added))
	if s.Sizes != nil {
		s.Sizes = slices.Concat(s.Sizes, slices.Repeat([]int64{s.TotalRows}, added))
	}
	joined, err := s.revise(ctx, nil)
	if err == nil {
		s.noteUnseen(p.plain.Space(), joined.plain.Space())
	}
	return joined, err
}

// noteUnseen tells of the categories that only the new queries name, given the spaces without and
// with those queries. It shows the first that looks like a slip, or else the first.
func (s *source) noteUnseen(before, after core.Space) {
	suggester := guess.Suggester{Space: before}
	var count int
	var shown string
	var hasSuggestion bool
	for _, axis := range after {
		j := before.Index(axis.Name)
		if j < 0 {
			continue
		}
		for _, name := range words.Lacking(before[j].Categories, axis.Categories) {
			count++
			if hasSuggestion {
				continue
			}
			suggestion := suggester.For(guess.Unseen{Axis: j, Name: name})
			hasSuggestion = suggestion != ""
			if count == 1 || hasSuggestion {
				shown = "the workload " + guess.NeverSaw(axis.Name, name, suggestion)
			}
		}
	}
	if count == 1 {
		s.log.Notef("%s", shown)
	} else if count > 1 {
		s.log.Notef("the queries name %d new categories; for one, %s", count, shown)
	}
}

// matchFamilies makes one kind that reads both the workload, which has the given space, and the new queries.
func (s *source) matchFamilies(ctx context.Context, q *NewQueries, space core.Space) error {
	if q.File == nil {
		return s.matchForms(q, space)
	}
	kind, err := s.options.Reader.KindBeside(ctx, s.Kind, q.File, space)
	switch {
	case err != nil:
		return err
	case kind.Name == s.Kind.Name:
		return s.matchForms(q, space)
	case s.Kind.Name == family.Conditions: // whose guessed types the other family would not know
		return fmt.Errorf("%s: conditions and tables of counts bound only conditions and boxes, and not the family %s",
			q.File.Name(), kind.Name)
	}
	q.ownFamily = true
	s.Kind = mixedKind(s.Kind, kind)
	return nil
}

// matchForms turns boxes into conditions, in the workload or in the new queries, if the other
// has conditions. The space is the workload's.
func (s *source) matchForms(q *NewQueries, space core.Space) (err error) {
	areConditions := q.File == nil || q.File.HasConditions() && !queries.HasOwnColumns(s.Kind, q.File)
	switch {
	case !areConditions:
		_, q.File, err = s.options.Reader.Choose(s.Kind, q.File, nil)
	case s.Kind.Name == family.Boxes:
		// The columns of boxes are real, where sql would guess from whole limits that they are whole.
		known := slices.Clone(s.options.Hints.Known)
		for _, axis := range space {
			if axis.Type == core.Real && known.Index(axis.Name) < 0 {
				known = append(known, guess.Column(axis.Name, axis.Type, axis.Subtype))
			}
		}
		s.options.Hints.Known = known
		s.Kind = sql.Kind()
		s.File, err = s.File.AsConditions(nil)
	case !family.TakesConditions(s.Kind):
		err = message.WrongCallf("the family %s has the columns %s, and takes no conditions; "+
			"give the queries in a file with those columns", s.Kind.Name, s.Kind.Columns)
	}
	return err
}

// checkQueries reads the new queries once, so that a fault is reported with its own file. It
// notes those that are to be skipped.
func (s *source) checkQueries(ctx context.Context, q *NewQueries) error {
	if q.File != nil && !q.File.HasConditions() && !q.ownFamily && q.File.ShapeColumn() == "" {
		used := stacked{s.File, q.File}.Columns()
		if len(queries.Among(q.File.Columns(), used)) == 0 {
			return fmt.Errorf("%s: the queries have none of the workload's columns, which are %s; give them the same",
				q.File.Name(), words.SomeOf(s.File.Columns()))
		}
	}
	own := s.File.Len()
	locate := func(fault *core.RangeError) error {
		if fault.Record < own {
			return fmt.Errorf("beside the new queries, %w", s.File.Locate(fault))
		}
		return q.locate(shifted(fault, -own))
	}

	var skipped []*core.RangeError
	options := s.options.Hints.ReadOptions
	if s.options.Reader.SkipUnsupported && q.File != nil {
		options.Skip = func(fault *core.RangeError) { skipped = append(skipped, fault) }
	}
	if _, err := s.Kind.Read(ctx, stacked{s.File, q.records()}, options); err != nil {
		if fault, ok := errors.AsType[*core.RangeError](err); ok {
			return locate(fault)
		}
		return q.locate(err)
	}
	for _, fault := range skipped {
		if fault.Record < own {
			return locate(fault)
		}
		q.Skipped = append(q.Skipped, fault.Record-own)
	}
	slices.Sort(q.Skipped)
	if len(skipped) > 0 {
		s.log.Warnf("skipped %d of %d queries as unsupported; one is at %v",
			len(skipped), q.File.Len(), locate(skipped[0]))
	}
	return nil
}
