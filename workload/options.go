package workload

// Options settles what a file does not say itself. The zero value detects
// everything that can be told for certain.
type Options struct {
	// TotalRows is the size of the table, for a workload that has a column rows
	// and no total_rows.
	TotalRows int64
}
