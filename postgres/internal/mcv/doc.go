// Package mcv restates a model as PostgreSQL's multi-column lists of most common values.
//
// For the conditions that a list covers, the planner estimates
//
//	Σ frequency + clamp(independent − Σ base, 0, 1 − total frequency)
//
// where the sums are over the items that pass, and independent is what it would estimate
// without the list. So an item can stand for a whole box of values: it is a point inside, its
// frequency is the box's share of the rows, and its base is the share that independence gives
// the box. Wherever no box is listed, the planner falls back on independence.
//
//	sample.go      draws the rows that everything else is measured on
//	dependence.go  measures how far two columns are from independent
//	groups.go      chooses the groups of columns
//	items.go       chooses a group's boxes
//
// Both choices are made on up to a million rows drawn from the model.
//
// The model records which columns its queries combined, and how often. Groups of two to four
// columns are added greedily, by how much of those columns' mutual information the planner would
// then see, given its rule for picking a list. A model without that record is taken to combine
// every pair. A type without an order, such as json, cannot be in a group. With --catalog the
// groups are chosen without such columns. Otherwise the script drops them from their groups, and
// warns.
//
// A box is one value wide in categories, and in the common values of a column that queries test for
// equality. Each item goes where it gains most: to list a box about which independence is wrong,
// even an empty one, or to halve a listed one. Categories without a name are left to independence.
package mcv
