package plugins

import "time"

// These limits on a plugin's time are empirical: plain Python meets them.
const (
	defaultTimeout = 10 * time.Second
	// workPerItem is the allowance for reading a record or drawing a point, in
	// tests of one range against one point.
	workPerItem = 1000
)

// The limits of one Contains call, which keep its request and its reply under
// gRPC's 4 MiB.
const (
	blockCoords = 128 << 10
	blockRanges = 128 << 10
	blockWords  = 256 << 10
)

// decomposeBatch is how many ranges one Decompose call asks for, so that a reply stays
// far below the limit on a message.
const decomposeBatch = 4096

// spotChecks is at how many points an answer to Deepest or Decompose is compared with
// Contains. They fill one word of a bit matrix, and [remote.verifyDepth] relies on that.
const spotChecks = 64
