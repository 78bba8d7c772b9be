package main

import "github.com/selfit-dev/selfit/ranges/halfspace"

func init() { builtins = append(builtins, halfspace.Kind()) }
