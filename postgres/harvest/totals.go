package harvest

import "errors"

// sizing is where the table's size comes from.
type sizing uint8

const (
	scanned   sizing = iota // what the latest sequential scan saw, so the table may change along the log
	stated                  // the user's word
	estimated               // the catalog's, for want of the others
)

// tableSize is a table's size at the end of the log.
type tableSize struct {
	rows   count
	source sizing
}

// sizes works out the table's size along the log, and from it which scans finished.
type sizes struct {
	// given is the user's, or 0.
	given int64
	// largest is the given size, or else the most rows that a scan saw.
	largest int64
	// proven has the sizes that drained scans saw, and exact those that any finished scan saw.
	// Both leave out rounded ones.
	proven, exact map[int64]bool
	// current is the size at this point of the log, if known says that there is one.
	current count
	known   bool
}

func newSizes(given int64) *sizes {
	return &sizes{given: given, largest: given, proven: map[int64]bool{given: given > 0}, exact: make(map[int64]bool)}
}

// noteProof must see every scan before checkFinished sees one.
func (z *sizes) noteProof(s scan) {
	if s.sequential && z.given == 0 {
		z.largest = max(z.largest, s.total.value-s.total.margin)
	}
	if s.sequential && s.drained && s.total.margin == 0 {
		z.proven[s.total.value] = true
	}
}

// checkFinished says why a scan may not have been read to its end. A sequential one
// that saw just as many rows as the table is known to have is beyond doubt. Any
// other must have seen the table at its largest.
func (z *sizes) checkFinished(s *scan) reason {
	if size := exactSize(s.total, z.proven); s.sequential && z.proven[size.value] {
		// With a reason to doubt it, only the largest size will do: a scan under a LIMIT may
		// well stop at a size that the table once had.
		s.drained = s.drained || s.stopped == "" || s.total.margin == 0 && size.value == z.largest
	}
	switch {
	case s.drained:
		return ""
	case s.stopped == "" && s.sequential && s.total.value+s.total.margin < z.largest:
		return shortScan
	}
	return s.stopped
}

// noteFinished must see every finished scan before start is called.
func (z *sizes) noteFinished(s scan) {
	if s.sequential && s.total.margin == 0 {
		z.exact[s.total.value] = true
	}
	if s.sequential && !z.known {
		z.current = s.total
		z.known = true
	}
}

// start sets the size for the scans before the first sequential one. The estimate
// is 0 or less if there is none.
func (z *sizes) start(estimate int64, needed bool) (sizing, error) {
	switch {
	case z.given > 0:
		z.current = count{value: z.given}
		return stated, nil
	case z.known:
		z.current = exactSize(z.current, z.exact)
	case estimate > 0:
		z.current = count{value: estimate}
		return estimated, nil
	case needed:
		return scanned, errors.New("no sequential scan shows the table's size; pass --total-rows N, from SELECT count(*)")
	}
	return scanned, nil
}

// assign gives the next finished scan the table's size, or says why it is of no use.
func (z *sizes) assign(s *scan) reason {
	if s.sequential && z.given == 0 && (s.total.margin == 0 || !s.total.agrees(z.current)) {
		z.current = exactSize(s.total, z.exact)
	}
	size := z.current
	// A given size is often an estimate, or from another day, so a scan may be 1% off it.
	tolerated := count{size.value, size.margin + z.given/100}
	switch {
	case s.unusable != "":
		return s.unusable
	case size.value == 0:
		return emptyTable
	case s.sequential && !s.total.agrees(tolerated), s.rows.value > size.value && !s.rows.agrees(size):
		return otherSize
	}
	s.rows.value = min(s.rows.value, size.value)
	s.total = size
	return ""
}

// exactSize replaces a rounded size with an exact one that it may stand for.
func exactSize(size count, exact map[int64]bool) count {
	for off := range size.margin + 1 {
		for _, value := range []int64{size.value + off, size.value - off} {
			if exact[value] {
				return count{value: value}
			}
		}
	}
	return size
}
