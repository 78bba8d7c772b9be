// Package pgsql holds what selfit knows about PostgreSQL's SQL, so that all who read or
// write it go by the same rules:
//
//   - types.go is the table of types;
//   - names.go reads and writes the names of tables and columns;
//   - text.go tells code from quotes and comments, in text that need not parse.
package pgsql
