package problem

import (
	"fmt"
	"slices"
)

// Grew reports whether the problem is of a table that only grew, and was smaller at some query.
func (s *source) Grew() bool { return s.options.AppendOnly && s.Sizes != nil }

// Rescaled reports whether the table's size is other than one that some count is out of, and no
// growth is known to lie between them. A number of rows then rests on the table's shape alone.
func (s *source) Rescaled() bool {
	return !s.Grew() && slices.ContainsFunc(s.File.Sizes(), s.isOtherSize)
}

func (s *source) isOtherSize(size int64) bool { return size != 0 && size != s.TotalRows }

// AssumedShape says what a bound in rows rests on if the table is rescaled. It is empty
// where the sizes change along the workload, since [Problem.FixedAssumptions] then says so.
func (s *source) AssumedShape() []string {
	if !s.Rescaled() || s.Sizes != nil {
		return nil
	}
	sizes := s.File.Sizes()
	return []string{fmt.Sprintf("the table's shape holds at %d rows, though the counts are out of %d "+
		"(--append-only assumes only that it grew)", s.TotalRows, sizes[slices.IndexFunc(sizes, s.isOtherSize)])}
}

// readSizes sets Sizes if the table's size changes along the workload.
func (s *source) readSizes() error {
	sizes := s.File.Sizes() // 0 where the file does not say
	if s.options.AppendOnly {
		return s.readGrowth(sizes)
	}
	stated := slices.DeleteFunc(slices.Clone(sizes), func(size int64) bool { return size == 0 })
	if len(stated) == 0 {
		return nil
	}
	if smallest, largest := slices.Min(stated), slices.Max(stated); smallest < largest {
		s.Sizes = sizes
		s.log.Warnf("%s: the table's size changes along the workload, between %d and %d rows, "+
			"but the fit takes all the queries for shares of one table; "+
			"pass --append-only if rows were only added, or else fit only the recent queries",
			s.File.Name(), smallest, largest)
	}
	return nil
}

// readGrowth checks the sizes of a table that only grew, and makes the largest the table's size.
func (s *source) readGrowth(sizes []int64) error {
	name := s.File.Name()
	if r := slices.Index(sizes, 0); r >= 0 {
		return fmt.Errorf("%s:%d: --append-only needs the table's size at each query; add a column total_rows",
			name, s.File.Line(r))
	}
	largest := slices.Max(sizes)
	if given := s.options.Reader.Format.TotalRows; given != 0 && given < largest {
		return fmt.Errorf("%s: the table had %d rows, so it cannot have grown to --total-rows %d; "+
			"raise that, or leave it out", name, largest, given)
	}
	for r := 1; r < len(sizes); r++ {
		if sizes[r] < sizes[r-1] {
			s.log.Warnf("%s:%d: the table's size falls from %d to %d; "+
				"--append-only is right only if the queries are out of order, and no row was deleted",
				name, s.File.Line(r), sizes[r-1], sizes[r])
			break
		}
	}
	s.TotalRows = max(s.TotalRows, largest)
	if slices.Min(sizes) < s.TotalRows {
		s.Sizes = sizes
	}
	return nil
}
