//go:build example

// This program is a range family for selfit, which runs it as a plugin.
package main

import "github.com/selfit-dev/selfit/plugins"

func main() { plugins.Serve(kind()) }
