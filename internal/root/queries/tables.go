package queries

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/ranges/sql"
	"github.com/selfit-dev/selfit/workload"
)

// A cross-tabulation, or wide table, has the values of one column as its headings. This one is
// across the column sex, whose name it does not give:
//
//	class,female,male
//	first,145,180
//
// It is unfolded into a long table, with a record for each count.

// defaultAcross names the column that a wide table is across, where nothing else does.
const defaultAcross = "category"

// readTables reads one workload of any family, or joins several that are for sql or can be.
func (r *Reader) readTables(ctx context.Context, kind core.Kind, inputs []Input) (core.Kind, *workload.File, error) {
	several := len(inputs) > 1
	if several && !r.mayChoose(kind) {
		return kind, nil, message.WrongCallf("several files fit together only as conditions or tables of counts, "+
			"and not in the family %s; join them", kind.Name)
	}
	files := make([]*workload.File, len(inputs))
	wide := unfolder{names: r.Across}
	for i, input := range inputs {
		file, err := r.ReadFile(ctx, input)
		if err != nil {
			return kind, nil, err
		}
		file.UseCountColumn()
		if r.mayChoose(kind) && wide.applies(file) {
			if file, err = wide.unfold(file); err != nil {
				return kind, nil, err
			}
			kind = sql.Kind()
		}
		if several {
			kind = sql.Kind()
		}
		if kind, files[i], err = r.chooseForWorkload(kind, file); err != nil {
			return kind, nil, err
		}
	}
	if !several {
		return kind, files[0], nil
	}
	joined, err := workload.Join(files...)
	return kind, joined, err
}

// unfolder unfolds the wide tables of one workload, in order.
type unfolder struct {
	// names are the user's, for the tables still to come. The last serves for all the rest.
	names []string
	// seen has each different set of headings so far.
	seen []string
}

// applies reports whether a file is wide, by its looks or because the user says so.
func (u *unfolder) applies(file *workload.File) bool {
	return file.LooksWide() || len(u.names) > 0 && !file.HasLabels()
}

// unfold takes tables with the same headings to be across the same column. Without a name from
// the user or the file, the columns are called category, category_2 and so on.
func (u *unfolder) unfold(file *workload.File) (*workload.File, error) {
	headings := strings.Join(slices.Sorted(slices.Values(file.Header()[1:])), "\x00")
	if !slices.Contains(u.seen, headings) {
		u.seen = append(u.seen, headings)
	}
	fallback := defaultAcross
	if k := slices.Index(u.seen, headings); k > 0 {
		fallback += "_" + strconv.Itoa(k+1)
	}
	name := ""
	if len(u.names) > 0 {
		name = u.names[0]
	}
	if len(u.names) > 1 {
		u.names = u.names[1:]
	}
	return file.Long(name, fallback)
}

// unfoldForModel unfolds a file of queries if it is wide. It is then across the model's column
// that its header lacks, and whose categories its headings are.
func unfoldForModel(file *workload.File, space core.Space) (*workload.File, error) {
	header := file.Header()
	isLong := slices.ContainsFunc(header, workload.IsCountName) || Has(space.Names(), header[len(header)-1])
	if isLong || !file.LooksWide() {
		return file, nil
	}
	var candidates []string
	for _, axis := range space.Visible() {
		suitsHeadings := axis.Type != core.Text || len(Among(header, axis.Categories)) > 0
		if suitsHeadings && !Has(header, axis.Name) {
			candidates = append(candidates, axis.Name)
		}
	}
	if len(candidates) == 1 {
		return file.Long(candidates[0], "")
	}
	return file.Long("", defaultAcross)
}
