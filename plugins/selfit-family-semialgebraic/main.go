// Selfit-family-semialgebraic is the plugin for ranges that polynomial inequalities
// describe. selfit runs it for --family semialgebraic.
package main

import (
	"github.com/selfit-dev/selfit/plugins"
	"github.com/selfit-dev/selfit/plugins/internal/semialgebraic"
)

func main() { plugins.Serve(semialgebraic.Kind()) }
