// Package pgsql holds what selfit knows about PostgreSQL's SQL, so that all who read or
// write it go by the same rules:
//
//   - types.go is the table of types, and functions.go that of functions;
//   - names.go reads and writes the names of tables and columns;
//   - text.go tells code from quotes and comments, in text that need not parse;
//   - the folder syntax parses statements, and walks their trees.
//
// The parser has a folder of its own because it takes milliseconds to start. A program that
// only reads a workload's file or a catalog does not pay for it.
package pgsql
