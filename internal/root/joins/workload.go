package joins

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/workload"
)

const whereColumn = "where"

// Workload is the queries of some files, one after another.
type Workload struct {
	Files []*workload.File
	// Skipped lists the queries that were left out as unsupported, in order.
	Skipped []int

	texts           []string
	skipUnsupported bool
	log             *message.Log
}

// Read reads the files' records, and parses no query yet.
func Read(ctx context.Context, reader *queries.Reader, inputs []queries.Input) (*Workload, error) {
	w := &Workload{skipUnsupported: reader.SkipUnsupported, log: reader.Log}
	for _, input := range inputs {
		file, err := reader.ReadFile(ctx, input)
		if err != nil {
			return nil, err
		}
		file.UseCountColumn()
		texts, err := file.Text(whereColumn)
		if err != nil {
			return nil, file.Locate(err)
		}
		w.Files, w.texts = append(w.Files, file), append(w.texts, texts...)
	}
	return w, nil
}

// Counts returns the rows of every query, skipped or not.
func (w *Workload) Counts() ([]float64, error) {
	var all []float64
	for _, file := range w.Files {
		counts, err := file.Counts()
		if err != nil {
			return nil, err
		}
		all = append(all, counts...)
	}
	return all, nil
}

// Kept returns the entries of a list whose queries were not skipped.
func Kept[T any](w *Workload, list []T) []T {
	var kept []T
	for i, entry := range list {
		if _, skipped := slices.BinarySearch(w.Skipped, i); !skipped {
			kept = append(kept, entry)
		}
	}
	return kept
}

// source returns the file that has query i, and its record there.
func (w *Workload) source(i int) (*workload.File, int) {
	k := 0
	for ; i >= w.Files[k].Len(); k++ {
		i -= w.Files[k].Len()
	}
	return w.Files[k], i
}

func (w *Workload) place(i int) string {
	file, record := w.source(i)
	return fmt.Sprintf("%s:%d", file.Name(), file.Line(record))
}

func (w *Workload) locate(i int, fault error) error {
	file, record := w.source(i)
	return file.Locate(&core.RangeError{Record: record, Column: whereColumn, Err: fault})
}

// refusal is given each query's fault or nil, and returns the first that may not be skipped.
func (w *Workload) refusal(faults []error) error {
	for i, fault := range faults {
		switch {
		case fault == nil:
		case !errors.Is(fault, core.ErrUnsupported):
			return w.locate(i, fault)
		case !w.skipUnsupported:
			return fmt.Errorf("%w (--skip-unsupported leaves such queries out)", w.locate(i, fault))
		}
	}
	if countFaults(faults) == len(faults) {
		return fmt.Errorf("every query is unsupported; the first is at %w", w.locate(0, faults[0]))
	}
	return nil
}

// skip leaves out the queries that have a fault, with a warning.
func (w *Workload) skip(faults []error) {
	for i, fault := range faults {
		if fault != nil {
			w.Skipped = append(w.Skipped, i)
		}
	}
	if len(w.Skipped) > 0 {
		first := w.Skipped[0]
		w.log.Warnf("skipped %d of %d queries as unsupported; the first is at %v",
			len(w.Skipped), len(faults), w.locate(first, faults[first]))
	}
}
