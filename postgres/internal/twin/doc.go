// Package twin turns a model's rows into those of a table that PostgreSQL would hold: each
// value suits its column's type, categories without a name get one, and keys are unique.
//
// Until it is written, a value is a code: an integer that stands for it. The price 1.25 of a
// numeric(6,2) has the code 125, and a text has its place in a list. Making values unique is
// then the same work for every type.
//
//	types.go, indexes.go   match the model's axes with a catalog's columns and keys
//	ordered.go, scale.go   number the values of numbers, times and booleans, in order
//	numberline.go          lets times of day, intervals, money and addresses be numbered so too
//	labels.go              numbers the values of every other type
//	pools.go, madeup.go    find values for the categories that have no name
//	containers.go          makes up arrays and ranges
//	spread.go, keys.go     make one column unique, and several together
//
// Rows are drawn a block at a time, so memory does not grow with their number, but for a key
// of several columns.
//
// Unique numbers and times keep their order, and move up where they need room: with a larger -n,
// ids run past the real ones.
//
// # Types that a model lacks
//
// The model compares only numbers, dates, timestamps, booleans and text. A column of another type
// gets its NULLs, its common values and its number of distinct values from the catalog. Its other
// values depend on the type:
//
//   - time, timetz, interval, money, and inet or cidr of IPv4 hosts: follow the histogram.
//   - Arrays: are made of the elements that the statistics show, and are of their mean length.
//   - Ranges and multiranges: hold one made-up value each.
//   - The rest of PostgreSQL's types, such as jsonb and point: are made up.
//   - A type that selfit does not know, such as a composite: only those that the statistics list.
//     If that is none, the column is NULL. If a key or NOT NULL needs more, it is text.
package twin
