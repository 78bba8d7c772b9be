package main

import "github.com/selfit-dev/selfit/ranges/sql"

func init() { builtins = append(builtins, sql.Kind()) }
