package harvest_test

import (
	moved "github.com/selfit-dev/selfit/postgres/harvest"
	"github.com/selfit-dev/selfit/workload/harvest"
)

// This compiles only while every released name is here, and is the moved package's own.
var (
	_ func(moved.Options) *moved.Harvester     = harvest.New
	_ func(harvest.Options) *harvest.Harvester = moved.New

	_ = []moved.DateOrder{harvest.DateOrder(0), harvest.DayFirst, harvest.MonthFirst}
	_ = []moved.Rounded{harvest.Rounded(0), harvest.KeepLarge, harvest.KeepNone, harvest.KeepAll}
	_ = []moved.Query{harvest.Query{}}
	_ = []moved.Skip{harvest.Skip{}}
	_ = []moved.Result{harvest.Result{}}
	_ = []moved.TableSummary{harvest.TableSummary{}}
)
