// Package plugins runs range families in other processes.
//
// An author's main function is one call of [Serve]. A host finds plugins with
// [Discover] and runs one with [Start], which gives an ordinary [core.Kind].
//
// A plugin runs with the user's rights. The host checks the size, domain and depth
// of its answers, but a certificate takes its bound on trust.
package plugins

//go:generate sh proto/generate.sh
