package sql

import (
	"hash/fnv"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// unseenCategories places the categories that one condition names and the model has never
// seen. Each takes the place of one unnamed category, chosen by its name, so =,
// <> and IN agree about it. Within a condition, different names get different
// places while there are any left.
type unseenCategories struct {
	places map[unseenName]float64
	taken  map[*core.Axis]map[float64]bool
}

type unseenName struct {
	axis *core.Axis
	name string
}

func (s *unseenCategories) place(axis *core.Axis, name string) float64 {
	if x, ok := s.places[unseenName{axis, name}]; ok {
		return x
	}
	if s.places == nil {
		s.places = make(map[unseenName]float64)
		s.taken = make(map[*core.Axis]map[float64]bool)
	}
	if s.taken[axis] == nil {
		s.taken[axis] = make(map[float64]bool)
	}
	x := choosePlace(axis, name, s.taken[axis])
	s.places[unseenName{axis, name}] = x
	s.taken[axis][x] = true
	return x
}

func (c *compiler) noteUnseen(j int, name string) {
	unseen := guess.Unseen{Axis: j, Name: name}
	if _, sampled := sampledPlace(&c.space[j], name); sampled || c.noted[unseen] {
		return
	}
	if c.noted == nil {
		c.noted = make(map[guess.Unseen]bool)
	}
	c.noted[unseen] = true
	c.unseenNames = append(c.unseenNames, unseen)
}

// Unseen implements [guess.UnseenLister].
func (f *family) Unseen(i int) []guess.Unseen { return f.unseen[i] }

// sampledPlace reads (other 1), which is how a sample writes one unnamed category.
func sampledPlace(axis *core.Axis, name string) (float64, bool) {
	if !strings.HasPrefix(name, "(") {
		return 0, false
	}
	x, err := literal.Parse(axis, name)
	return x, err == nil && x != core.Null && literal.Format(axis, x) == name
}

// choosePlace returns the unnamed category that the name hashes to, or the next one that is free.
func choosePlace(axis *core.Axis, name string, taken map[float64]bool) float64 {
	if x, ok := sampledPlace(axis, name); ok {
		return x
	}
	first := float64(len(axis.Categories))
	count := min(axis.Domain.Max, axis.Window.Max) - first + 1
	if float64(len(taken)) >= count {
		// No point lies out here, so the name matches nothing.
		return -1 - float64(len(taken))
	}
	hash := fnv.New32a()
	hash.Write([]byte(name))
	for k := uint64(hash.Sum32()); ; k++ {
		if x := first + float64(k%uint64(min(count, 1<<32))); !taken[x] {
			return x
		}
	}
}
