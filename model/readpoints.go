package model

import (
	"bytes"
	"errors"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// points reads a list of points, of at most so many values in all.
func (s *scanner) points(space core.Space, most int) (core.Points, error) {
	if len(space) == 0 {
		return core.Points{}, errors.New("the model has no columns")
	}
	values := make([]valueDecoder, len(space))
	for j := range space {
		values[j] = valueDecoder{&space[j], categoryNumbers(&space[j])}
	}
	// Make room for all the points at once. Two things limit their number: each point opens a
	// bracket, and each value takes at least two bytes.
	rest := s.data[s.at:]
	room := min(bytes.Count(rest, []byte{'['}), most/len(space)) * len(space)
	coords := make([]float64, 0, min(room, len(rest)/2))
	err := s.items('[', ']', func() error {
		if len(coords)+len(space) > most {
			return errTooManyValues
		}
		if err := s.expect('['); err != nil {
			return err
		}
		for j := range values {
			x, err := values[j].read(s)
			if err != nil {
				return err
			}
			coords = append(coords, x)
			after := byte(',')
			if j == len(values)-1 {
				after = ']'
			}
			if !s.take(after) {
				return s.errorf("expected %q: a point has one value for each of the %d columns", after, len(space))
			}
		}
		return nil
	})
	return core.Points{Dim: len(space), Coords: coords}, err
}

// weights reads a list of at most so many numbers, with room for those expected.
func (s *scanner) weights(expected, most int) ([]float64, error) {
	weights := make([]float64, 0, expected)
	err := s.items('[', ']', func() error {
		if len(weights) == most {
			return errTooManyValues
		}
		weight, err := s.number()
		weights = append(weights, weight)
		return err
	})
	return weights, err
}

// valueDecoder undoes a [valueEncoder].
type valueDecoder struct {
	axis       *core.Axis
	categories map[string]int
}

func (d *valueDecoder) read(s *scanner) (float64, error) {
	if d.axis.Nullable && s.word("null") {
		return core.Null, nil
	}
	switch d.axis.Type {
	case core.Date, core.Timestamp:
		text, err := s.text()
		if err != nil {
			return 0, err
		}
		x, err := literal.Parse(d.axis, string(text))
		if err != nil || len(text) == 0 {
			return 0, s.errorf("%.80q is not a %s", text, d.axis.Type)
		}
		return x, nil
	case core.Boolean:
		if s.word("true") {
			return 1, nil
		}
		if s.word("false") {
			return 0, nil
		}
		return 0, s.errorf("expected true or false")
	case core.Text:
		return d.category(s)
	default:
		return s.number()
	}
}

func (d *valueDecoder) category(s *scanner) (float64, error) {
	if s.take('{') {
		if s.word(`"other"`) && s.take(':') {
			k, err := s.number()
			if err == nil && k >= 1 && k == math.Round(k) && s.take('}') {
				return float64(len(d.axis.Categories)) + (k - 1), nil
			}
		}
		return 0, s.errorf(`expected a category that no query named, such as {"other":1}`)
	}
	name, err := s.text()
	if err != nil {
		return 0, err
	}
	k, ok := d.categories[string(name)]
	if !ok {
		return 0, s.errorf("%.80q is not among the categories of column %.80q", name, d.axis.Name)
	}
	return float64(k), nil
}
