// Package core fits a weighted point set to the selectivities of ranges, and
// proves how far that fit is from the best possible.
//
// [Fit] knows ranges only through [RangeFamily], so one algorithm serves every
// shape, in this process or another. It uses up to GOMAXPROCS threads, and its
// result does not depend on how many.
package core
