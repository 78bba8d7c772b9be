package harvest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// templates finds the conditions that the family refuses, by asking it about one
// example of each template.
type templates struct {
	examples []scan
	faults   map[*analysis]error
	// reasons are the tally's keys for the faults.
	reasons map[*analysis]reason
}

func newTemplates() *templates {
	return &templates{faults: make(map[*analysis]error), reasons: make(map[*analysis]reason)}
}

func (t *templates) note(s scan) {
	if _, seen := t.faults[s.analysis]; !seen && s.unusable == "" {
		t.examples = append(t.examples, s)
		t.faults[s.analysis] = nil // seen, and without a fault so far
	}
}

// askFamily tries each alone, and then all together, since two may disagree about a column's type.
func (t *templates) askFamily(ctx context.Context, family core.Kind) error {
	if family.Read == nil {
		return nil
	}
	alone := make([]error, len(t.examples))
	err := parallel.For(ctx, len(alone), func(i int) error {
		_, alone[i] = family.Read(ctx, conditions(t.examples[i:i+1]), core.ReadOptions{})
		return nil
	})
	if err != nil {
		return err
	}
	for i, s := range t.examples {
		t.faults[s.analysis] = alone[i]
	}
	return readTogether(ctx, family, t.examples, t.faults)
}

// check returns the reason under which to count a scan that the family refuses.
func (t *templates) check(s scan, skipped tally) reason {
	fault := t.faults[s.analysis]
	switch {
	case fault == nil:
		return ""
	case s.extra:
		return unsupported
	case t.reasons[s.analysis] == "":
		t.reasons[s.analysis] = skipped.reasonFor(fault, s.place())
	}
	return t.reasons[s.analysis]
}

var errTypesConflict = errors.New("it and an earlier one disagree about a column's type")

// readTogether adds the faults that show only beside other conditions.
func readTogether(ctx context.Context, family core.Kind, scans []scan, faults map[*analysis]error) error {
	// The family reports one conflict at a time, and each costs a whole reading.
	const mostConflicts = 20
	for conflicts := 0; ; conflicts++ {
		scans = slices.DeleteFunc(scans, func(s scan) bool { return faults[s.analysis] != nil })
		if len(scans) == 0 {
			return nil
		}
		noteFault := func(fault *core.RangeError) { faults[scans[fault.Record].analysis] = fault }
		_, err := family.Read(ctx, conditions(scans), core.ReadOptions{Skip: noteFault})
		fault, located := errors.AsType[*core.RangeError](err)
		switch {
		case !located:
			return err
		case conflicts == mostConflicts:
			return fmt.Errorf("%s: %w; if the table changed, or two have its name, harvest a part of the log",
				scans[fault.Record].place(), fault.Err)
		}
		faults[scans[fault.Record].analysis] = errTypesConflict
	}
}

func conditions(scans []scan) *core.Table {
	table := &core.Table{Header: []string{"where"}, Rows: make([][]string, len(scans))}
	for i, s := range scans {
		table.Rows[i] = []string{s.where}
	}
	return table
}

// particulars are the constants and numbers by which refusals of one kind differ.
var particulars = lazyPattern(`'([^']|'')*'|\d+`)

// reasonFor returns the key under which to count a refusal. The tally shows it in the
// family's own words for the first of its kind.
func (t tally) reasonFor(fault error, at place) reason {
	const mostReasons = 100
	if located, ok := errors.AsType[*core.RangeError](fault); ok {
		fault = located.Err
	}
	key := reason(particulars().ReplaceAllString(fault.Error(), ""))
	if _, known := t[key]; known {
		return key
	}
	if len(t) >= mostReasons {
		return unsupported
	}
	t[key] = Skip{Reason: fmt.Sprintf("%s: %v", unsupported, fault), First: at.String()}
	return key
}
