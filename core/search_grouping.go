package core

import (
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// group chooses the groups of dual decomposition, and their links. Links make the tables
// larger, so it tries ever fewer until the tables fit.
func (s *shapes) group(truth []float64) []Group {
	var plain []Group
	for _, ranges := range s.split(s.byAxes()) {
		plain = append(plain, Group{Ranges: ranges})
	}
	for links := mostLinks; links > 0; links /= 4 {
		if groups := s.link(plain, truth, links); s.totalCells(groups) <= mostLinkedCells {
			return groups
		}
	}
	return plain
}

// axesOf lists the axes that a range names, in order.
func (s *shapes) axesOf(i int) []int {
	var axes []int
	for _, product := range s.ranges[i].Products {
		for _, f := range product {
			axes = append(axes, f.Axis)
		}
	}
	slices.Sort(axes)
	return slices.Compact(axes)
}

// byAxes gathers the ranges that name the same axes.
func (s *shapes) byAxes() [][]int {
	var groups [][]int
	open := make(map[string]int) // the group that is being filled, for each set of axes
	for i, d := range s.ranges {
		if d.Declined {
			continue
		}
		key := fmt.Sprint(s.axesOf(i))
		g, ok := open[key]
		if !ok || len(groups[g]) == largestGroup {
			g = len(groups)
			open[key] = g
			groups = append(groups, nil)
		}
		groups[g] = append(groups[g], i)
	}
	return groups
}

// split halves the groups with the largest tables until all fit together. A range whose
// table is too large alone is left out.
func (s *shapes) split(groups [][]int) [][]int {
	cells := func(ranges []int) float64 { return s.cells(pick(s.ranges, ranges)) }
	sizes := make([]float64, len(groups))
	for g, ranges := range groups {
		sizes[g] = cells(ranges)
	}
	for limit := float64(mostCells); weighted.Total(sizes) > mostCells; limit /= 2 {
		for g := 0; g < len(groups); g++ {
			for sizes[g] > limit {
				half := len(groups[g]) / 2
				if half == 0 {
					groups[g], sizes[g] = nil, 0
					break
				}
				first, second := groups[g][:half], groups[g][half:]
				groups[g], sizes[g] = first, cells(first)
				groups = append(groups, second)
				sizes = append(sizes, cells(second))
			}
		}
	}
	return slices.DeleteFunc(groups, func(ranges []int) bool { return len(ranges) == 0 })
}

// link returns the groups with at most count links. A range on the axes a, b and c is
// linked to the groups on a and b, on a and c, and on b and c, where those exist. The
// largest ranges go first, since noise grows with a count.
func (s *shapes) link(plain []Group, truth []float64, count int) []Group {
	groupOfRange := make(map[int]int)
	groupOnAxes := make(map[[2]int]int)
	for g, group := range plain {
		for _, i := range group.Ranges {
			groupOfRange[i] = g
		}
		if axes := s.axesOf(group.Ranges[0]); len(axes) == 2 {
			groupOnAxes[[2]int(axes)] = g
		}
	}
	groups := slices.Clone(plain)
	for _, i := range largest(truth, len(truth)) {
		g, grouped := groupOfRange[i]
		products := s.ranges[i].Products
		if !grouped || len(products) != 1 || len(products[0]) <= 2 {
			continue
		}
		factors := products[0]
		for b := range factors {
			for a := range b {
				from, ok := groupOnAxes[[2]int{factors[a].Axis, factors[b].Axis}]
				if ok && count > 0 {
					groups[g].Links = append(groups[g].Links, Link{Range: i, Factors: [2]int{a, b}, From: from})
					count--
				}
			}
		}
	}
	return groups
}
