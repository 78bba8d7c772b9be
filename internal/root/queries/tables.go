package queries

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/ranges/sql"
	"github.com/selfit-dev/selfit/workload"
)

// readWorkloadFiles reads one workload of any family, or joins several of regions, or several that are
// for sql or can be. The space is that of a model that was fitted to them, or nil.
func (r *Reader) readWorkloadFiles(
	ctx context.Context, kind core.Kind, space core.Space, inputs []Input,
) (_ core.Kind, _ *workload.File, err error) {
	files := make([]*workload.File, len(inputs))
	for i, input := range inputs {
		if files[i], err = r.readFile(ctx, input, r.mayChoose(kind)); err != nil {
			return kind, nil, err
		}
		files[i].UseCountColumn()
		if kind, err = r.Recognise(ctx, kind, files[i], space); err != nil {
			return kind, nil, err
		}
	}
	hasShapes := func(file *workload.File) bool { return file.ShapeColumn() != "" }
	switch {
	case len(files) == 1 || r.mayChoose(kind):
		return r.joinTables(kind, space, files)
	case len(Among(sheet.ShapeNames, family.Marks(kind))) > 0 && slices.ContainsFunc(files, hasShapes):
		joined, err := r.joinRegions(files)
		return kind, joined, err
	}
	return kind, nil, message.WrongCallf("several files fit together only as conditions, tables of counts or regions, "+
		"and not in the family %s; join them", kind.Name)
}

// joinTables reads the files that are tables of counts as such, and joins them if there are several.
func (r *Reader) joinTables(
	kind core.Kind, space core.Space, files []*workload.File,
) (_ core.Kind, _ *workload.File, err error) {
	several := len(files) > 1
	if several {
		kind = sql.Kind()
	}
	namer := &acrossNamer{given: r.Across, space: space}
	for i, file := range files {
		options := r.tableOptions(file, namer)
		options.AmongOthers = several
		if kind, files[i], err = r.chooseForWorkload(kind, file, options); err != nil {
			return kind, nil, err
		}
	}
	if !several {
		return kind, files[0], nil
	}
	joined, err := workload.Join(files...)
	return kind, joined, err
}

// tableOptions returns the user's choices for a file that may be a table of counts.
func (r *Reader) tableOptions(file *workload.File, namer *acrossNamer) workload.TableOptions {
	options := r.Table
	options.Columns = r.Columns
	options.Across = func(own string, headings []string) (string, bool) {
		return namer.name(file.Header(), own, headings)
	}
	options.Certain = len(r.Across) > 0 && !file.HasLabels() || r.Format.Count != nil || options.Totals != nil
	options.Note = func(text string) { r.Log.Notef("%s", text) }
	return options
}

// asTableForModel reads queries that are put to a model as its own workload was read, if they are
// a table of counts. The model's columns are then the columns of headings.
func (r *Reader) asTableForModel(file *workload.File, space core.Space, totalRows int64) (*workload.File, error) {
	header := file.Header()
	// Queries without labels may end in a column of numbers too.
	isUnlabelled := !file.HasLabels() && len(header) > 0 && Has(space.Names(), header[len(header)-1])
	own := Among(file.PlainColumns(), space.Names())
	if isUnlabelled || file.HasLabels() && file.HasLimits() && len(own) == 0 {
		return file, nil
	}
	options := r.tableOptions(file, &acrossNamer{given: r.Across, space: space})
	options.LikelyRows = totalRows
	if file.HasLabels() {
		options.Certain = true
		// The columns that the model lacks are notes, but one that has no name may be the model's.
		if len(own) > 0 {
			options.Columns = own
		}
	}
	converted, _, err := file.AsTable(options)
	if err != nil && !options.Certain && !file.LooksWide() {
		return file, nil // the numbers of some queries may add up by chance
	}
	return converted, err
}

// defaultAcross names the column that a wide table is across, where nothing else does.
const defaultAcross = "category"

// acrossNamer names the columns that the wide tables of one workload are across. This one is
// across the column sex, whose name it does not give:
//
//	class,female,male
//	first,145,180
type acrossNamer struct {
	// given are the user's names, for the headings still to come. The last serves for all the rest.
	given []string
	// space has a model's columns, or is nil.
	space core.Space
	// seen has each different set of headings so far that had no name.
	seen []string
}

// name takes the user's name, or else the model's or the file's own. Without one, the columns are
// called category, category_2 and so on, and the same headings are of the same column.
func (n *acrossNamer) name(header []string, own string, headings []string) (_ string, madeUp bool) {
	if len(n.given) > 0 {
		name := n.given[0]
		n.given = n.given[min(1, len(n.given)-1):]
		return name, false
	}
	if Has(n.space.Names(), own) {
		return own, false
	}
	if name := cmp.Or(n.columnOfModel(header, headings), own); name != "" {
		return name, false
	}
	key := strings.Join(slices.Compact(slices.Sorted(slices.Values(headings))), "\x00")
	if !slices.Contains(n.seen, key) {
		n.seen = append(n.seen, key)
	}
	name := defaultAcross
	if k := slices.Index(n.seen, key); k > 0 {
		name += "_" + strconv.Itoa(k+1)
	}
	return name, true
}

// columnOfModel returns the model's one column that a header lacks, and whose values some headings
// are, or "". One that has them as categories goes before one of numbers.
func (n *acrossNamer) columnOfModel(header, headings []string) string {
	var ofText, ofNumbers []string
	for _, axis := range n.space.Visible() {
		switch {
		case Has(header, axis.Name):
		case axis.Type != core.Text:
			ofNumbers = append(ofNumbers, axis.Name)
		case slices.ContainsFunc(headings, func(heading string) bool { return slices.Contains(axis.Categories, heading) }):
			ofText = append(ofText, axis.Name)
		}
	}
	switch {
	case len(ofText) == 1:
		return ofText[0]
	case len(ofText) == 0 && len(ofNumbers) == 1:
		return ofNumbers[0]
	}
	return ""
}
