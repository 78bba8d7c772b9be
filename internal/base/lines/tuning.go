package lines

// These constants are empirical.
const (
	// Real files shrink 3 to 50 times under gzip, and bombs about 1,000 times.
	maxExpansion = 500
	// freeExpansion is how many bytes any gzipped file may unpack to.
	freeExpansion = 64 << 20
	// longestRun is the most accented letters in a row that Western text has.
	longestRun = 3
	// searchStretch is how many bytes are searched for a line end at a time.
	searchStretch = 512
)
