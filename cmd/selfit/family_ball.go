package main

import "github.com/selfit-dev/selfit/ranges/ball"

func init() { builtins = append(builtins, ball.Kind()) }
