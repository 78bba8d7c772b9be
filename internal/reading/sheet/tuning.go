package sheet

// These constants are empirical.
const (
	// headerSearch is how many lines from the top may hold the header.
	headerSearch = 50
	// longestQuote is the most lines that a quote or comment in SQL may have.
	longestQuote = 1000
	// mostNotes is the most rows of a printed table that may fail to fit its header.
	mostNotes = 1000
	// wordsOfProse is how many words make a sentence of a row's first cell.
	wordsOfProse = 3
	// blockBytes is about how much a block of rows holds.
	blockBytes = 128 << 10
	// rowsPerJob is how many cells of a column one parallel job parses.
	rowsPerJob = 4096
)
