package main

import "github.com/selfit-dev/selfit/ranges/geocap"

func init() { builtins = append(builtins, geocap.Kind()) }
