// Package joins learns several tables at once, from the counts of their joins.
//
// Each table is a mixture of [kernel.Width] products, as in package density. A link is a column
// that refers to the key of a parent table. It is one more column of the mixture, whose categories
// are the parent's components, and "no parent". Within a component of the parent every row is as
// likely to be referred to, so two tables that share a parent are independent given that component.
// A few rows with very many children are a light component that many links point to.
//
// A query is a tree of tables, with a link along each edge. Its count is a sum, over one component
// for each table, of a product with one factor for each table and edge. The sum-product algorithm
// (Kschischang, Frey and Loeliger, 2001) finds that in one pass over the tree.
//
//	sumproduct.go  the count of a tree, and its gradient
//	model.go       a fitted model, its checks and its estimates
//	fit.go         the start of a fit, and its schedule
//	example.go     a labelled query in terms of groups and cells
//	stars.go       the largest joins, as the tables' statistics show them
//	trainer.go     one step of Adam
//
// Nothing here is proven. The lower bound of package core does not cover joins.
package joins
