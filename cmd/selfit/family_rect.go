package main

import "github.com/selfit-dev/selfit/ranges/rect"

func init() { builtins = append(builtins, rect.Kind()) }
