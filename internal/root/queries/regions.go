package queries

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/workload"
)

// ReadRegions reads files of regions in a model's space, for their shapes and names alone.
func (r *Reader) ReadRegions(ctx context.Context, kind core.Kind, space core.Space, inputs []Input) (*Set, error) {
	files := make([]*workload.File, len(inputs))
	for i, input := range inputs {
		var err error
		if files[i], err = r.ReadFile(ctx, input); err != nil {
			return nil, err
		}
		if files[i].ShapeColumn() == "" {
			return nil, fmt.Errorf("%s has no polygons to draw; give GeoJSON, or a file with a column wkt", input)
		}
	}
	joined, err := workload.JoinRegions(files...)
	if err != nil {
		return nil, err
	}
	set, err := r.Build(ctx, kind, joined, core.ReadOptions{Space: space})
	if err == nil && !set.File.HasRegions() {
		err = fmt.Errorf("%s: the family %s does not read polygons; leave out --family", joined.Name(), set.Kind.Name)
	}
	return set, err
}

// joinRegions joins files of regions, each of which may have its counts under another name.
func (r *Reader) joinRegions(files []*workload.File) (*workload.File, error) {
	for _, file := range files {
		if file.ShapeColumn() == "" {
			continue // which JoinRegions refuses
		}
		if err := r.findCounts(file); err != nil {
			return nil, err
		}
	}
	return workload.JoinRegions(files...)
}

// findCounts gives a file of regions its label, if that has no usual name.
func (r *Reader) findCounts(file *workload.File) error {
	column, err := file.FindCounts()
	if column != "" {
		r.Log.Notef("%s: taking %q for the counts, as the only column that could be; --count names another",
			file.Name(), column)
	}
	return err
}

// labelRegions finds the counts of a workload of regions, and the table's size if it states none.
//
// That size is the sum of the counts if no two regions overlap. Failing that, it is the sum of a
// file whose regions do not overlap, and cover those of the other files, as states do their cities.
func (r *Reader) labelRegions(ctx context.Context, set *Set) error {
	if err := r.findCounts(set.File); err != nil {
		return err
	}
	file := set.Kept()
	counts := file.CountsWithoutSize()
	switch {
	case counts == nil:
		return nil
	case len(set.Skipped) > 0:
		return fmt.Errorf("%s: some regions were skipped, so the sum of the others is not the table's size; "+
			"pass --total-rows N", file.Name())
	}
	if faulty := slices.IndexFunc(counts, func(x float64) bool { return !(0 <= x && x < mostRows) }); faulty >= 0 {
		return file.Locate(&core.RangeError{Record: faulty, Err: errors.New("its count is missing, negative or too large; " +
			"correct it, or remove the region and pass --total-rows N")})
	}
	layout, err := probeRegions(ctx, set.Ranges, counts)
	if err != nil {
		return err
	}
	everywhere := func(int) bool { return true }
	inner, outer, overlaps := layout.overlap(everywhere)
	total, source := layout.sum(everywhere), "the regions' counts"
	if overlaps {
		total, source = largestCover(layout, file)
	}
	switch {
	case overlaps && total == 0:
		return fmt.Errorf("%s: %s overlaps %s, so the sum of the counts is not the table's size; "+
			"pass --total-rows N, or give each set of regions that do not overlap as a file of its own",
			file.Name(), file.Place(inner), file.Place(outer))
	case !(1 <= total && total < mostRows):
		return fmt.Errorf("%s: the counts sum to %v, which is not the size of a table; pass --total-rows N",
			file.Name(), total)
	}
	size := int64(max(math.Round(total), math.Ceil(slices.Max(counts))))
	set.File.AssumeTotalRows(size)
	r.Log.Notef("taking the table's size for the sum of %s, %d; pass --total-rows N if some rows lie outside them",
		source, size)
	return nil
}

// mostRows is the size up to which a float holds every count.
const mostRows = 1 << 53

// largestCover returns the largest sum of one of the joined files that can give the table's size, or 0.
func largestCover(layout *regionLayout, joined *workload.File) (total float64, source string) {
	for record := range joined.Len() {
		name := joined.NameOf(record)
		if record > 0 && name == joined.NameOf(record-1) {
			continue
		}
		isOwn := func(region int) bool { return joined.NameOf(region) == name }
		if _, _, overlaps := layout.overlap(isOwn); !overlaps && layout.covers(isOwn) && layout.sum(isOwn) > total {
			total, source = layout.sum(isOwn), "the regions in "+name
		}
	}
	return total, source
}

// Real neighbours overlap in slivers. Those do no harm unless they hold more than this share of
// the rows, or of any one region.
const tolerableShareOfRows, tolerableShareOfRegion = 0.005, 0.5

// tolerableShareOutside is the share of the rows by which one source may seem to reach past another
// that covers it, since each draws the coast in its own way.
const tolerableShareOutside = 0.02

// regionLayout knows how regions lie to each other, from random points in each.
type regionLayout struct {
	counts []float64
	// others lists, for each point of each region, the other regions that hold it.
	others [][][]int
}

func probeRegions(ctx context.Context, ranges core.RangeFamily, counts []float64) (*regionLayout, error) {
	// Each point is tested against every region, so many regions get few points.
	const mostTests, fewestPoints, mostPoints, batch = 2e8, 4, 400, 1 << 12
	n := float64(ranges.Len())
	draws := make([]core.Draw, ranges.Len())
	for i := range draws {
		draws[i] = core.Draw{Range: i, Count: int(min(max(mostTests/n/n, fewestPoints), mostPoints))}
	}
	samples, err := ranges.Sample(ctx, draws, 1)
	if err != nil {
		return nil, err
	}
	points := core.Points{Dim: len(ranges.Space())}
	var owners []int
	for i, sample := range samples {
		points.Coords = append(points.Coords, sample.Coords...)
		owners = append(owners, slices.Repeat([]int{i}, sample.Len())...)
	}
	others := make([][]int, len(owners))
	for start := 0; start < len(owners); start += batch {
		inside, err := checked.Contains(ctx, ranges, nil, points.Slice(start, min(start+batch, len(owners))))
		if err != nil {
			return nil, err
		}
		for region := range inside.Ranges() {
			for w, word := range inside.Row(region) {
				for ; word != 0; word &= word - 1 {
					if p := start + 64*w + bits.TrailingZeros64(word); owners[p] != region {
						others[p] = append(others[p], region)
					}
				}
			}
		}
	}
	layout := &regionLayout{counts: counts, others: make([][][]int, len(counts))}
	for p, owner := range owners {
		layout.others[owner] = append(layout.others[owner], others[p])
	}
	return layout, nil
}

func (l *regionLayout) sum(chosen func(region int) bool) float64 {
	var total float64
	for region, count := range l.counts {
		if chosen(region) {
			total += count
		}
	}
	return total
}

// shareWithin returns the share of a region that lies in other, chosen ones, and one of those.
func (l *regionLayout) shareWithin(region int, chosen func(int) bool) (share float64, example int) {
	for _, holders := range l.others[region] {
		if at := slices.IndexFunc(holders, chosen); at >= 0 {
			share += 1 / float64(len(l.others[region]))
			example = holders[at]
		}
	}
	return share, example
}

// overlap reports whether the chosen regions overlap by more than slivers, and names the worst case.
func (l *regionLayout) overlap(chosen func(int) bool) (inner, outer int, overlaps bool) {
	var worst, shared float64
	for region, count := range l.counts {
		if !chosen(region) {
			continue
		}
		share, example := l.shareWithin(region, chosen)
		shared += share * count
		if share > worst {
			worst, inner, outer = share, region, example
		}
	}
	return inner, outer, worst > tolerableShareOfRegion || shared > tolerableShareOfRows*l.sum(chosen)
}

// covers reports whether the chosen regions cover the others.
func (l *regionLayout) covers(chosen func(int) bool) bool {
	var outside float64
	for region, count := range l.counts {
		if chosen(region) || len(l.others[region]) == 0 || count == 0 {
			continue
		}
		share, _ := l.shareWithin(region, chosen)
		outside += (1 - share) * count
	}
	return outside <= tolerableShareOutside*l.sum(chosen)
}
