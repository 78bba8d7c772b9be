package counts

// These constants are empirical. Odds are those against a coincidence, as evidence.go has them.
const (
	// sampleRows is how many rows show which columns hold numbers, while the header is sought.
	sampleRows = 200
	// mostHeaderRows limits the rows of a header.
	mostHeaderRows = 6
	// mostNumericHeadings is how many columns of numbers are tried as a wide table's headings.
	mostNumericHeadings = 4
	// mostCompared is the most columns that are each compared with all the others, in search of
	// shares. In a wider table a column is compared with its neighbour alone.
	mostCompared = 64
	// wordsOfNote is how many words make a note of a row that has no counts.
	wordsOfNote = 3

	// A sum is certain at these odds: the first for the counts in lowest terms, and the second
	// for the counts as they are. So 560 + 440 = 1000 is, and neither 600 + 400 nor 11 + 14.
	certainOdds, certainPlainOdds = 20, 100
	// hintedOdds are enough for the counts as they are, if the heading looks like a total.
	hintedOdds = 20
	// doubtfulOdds are too high to pass over, for sums that do not all hold exactly.
	doubtfulOdds = 10
	// oddPlace is how much less likely a total is among its parts, than before or after them. It
	// is also how much less likely one is that is headed by a number.
	oddPlace = 20
	// failedSum is how much less likely a total becomes with each sum that is wrong.
	failedSum = 30
	// roundedSum is how much less a sum proves if it holds only within rounding.
	roundedSum = 3
	// perturbation is the share by which an office that adds noise may move a total.
	perturbation = 0.001
	// subtotalLeeway is the share by which a group may miss its subtotal through rounded and masked
	// cells, where the layout already shows the group.
	subtotalLeeway = 0.1
	// loneSubtotalOdds, times the number of headings, make a subtotal certain with no total to
	// confirm it. Each heading is one more chance of a coincidence.
	loneSubtotalOdds = 1000
	// mostParts is the longest run of headings that is tried as a subtotal's parts.
	mostParts = 2000
	// mostBlankVariables limits the variables in which NULL is told from a total by trying every set.
	mostBlankVariables = 8

	// So many rising counts could be running totals, if their headings look like thresholds, and
	// so many get a warning in any case.
	fewestRising, surelyRising = 4, 6
)
