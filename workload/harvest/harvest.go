// Package harvest keeps an earlier import path working. Its names are aliases of
// those in [github.com/selfit-dev/selfit/postgres/harvest], which has their
// documentation, and which new programs should import.
package harvest

import "github.com/selfit-dev/selfit/postgres/harvest"

type (
	// Options says what to harvest.
	Options = harvest.Options
	// DateOrder says how to read a date such as 01/03/2020.
	DateOrder = harvest.DateOrder
	// Rounded says which counts of parallel scans to keep.
	Rounded = harvest.Rounded
	// Query is a condition, and how many of the table's rows met it.
	Query = harvest.Query
	// Skip counts the plans or scans that were left out for one reason.
	Skip = harvest.Skip
	// Result is a workload, and an account of what it leaves out.
	Result = harvest.Result
	// TableSummary describes one table of the logs.
	TableSummary = harvest.TableSummary
	// Harvester gathers the scans of one table from any number of logs.
	Harvester = harvest.Harvester
)

// The orders of day and month.
const (
	DayFirst   = harvest.DayFirst
	MonthFirst = harvest.MonthFirst
)

// The policies for rounded counts.
const (
	KeepLarge = harvest.KeepLarge
	KeepNone  = harvest.KeepNone
	KeepAll   = harvest.KeepAll
)

// New returns a harvester that has read nothing yet.
func New(options Options) *Harvester { return harvest.New(options) }
