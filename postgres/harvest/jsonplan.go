package harvest

import (
	"errors"
	"strconv"

	"github.com/parquet-go/jsonlite"
)

// decodeJSON reads objects, as auto_explain writes, and lists of them, as EXPLAIN
// does. It returns those before a fault too. encoding/json would take half of
// harvest's time.
func decodeJSON(text string) (plans []*plan, fault reason) {
	d := jsonDecoder{Iterator: jsonlite.Iterate(text)}
	for d.err == nil && d.Next() {
		complete := len(plans)
		if d.Kind() == jsonlite.Array {
			d.each(func() { plans = append(plans, d.plan()) })
		} else {
			plans = append(plans, d.plan())
		}
		d.note(d.Err())
		if d.err != nil {
			plans = plans[:complete]
		}
	}
	if d.err != nil || d.Err() != nil || len(plans) == 0 {
		return plans, brokenPlan
	}
	return plans, ""
}

// jsonDecoder keeps the first error, after which its results mean nothing.
type jsonDecoder struct {
	*jsonlite.Iterator
	err error
}

var errNoPlan = errors.New("not a plan")

func (d *jsonDecoder) note(err error) {
	if d.err == nil {
		d.err = err
	}
}

// each calls element at each element of an array.
func (d *jsonDecoder) each(element func()) {
	for _, err := range d.Array {
		d.note(err)
		if d.err != nil {
			return
		}
		element()
	}
}

// fields calls field at each value of an object.
func (d *jsonDecoder) fields(field func(key string)) {
	for key, err := range d.Object {
		d.note(errors.Join(err, d.Err()))
		if d.err != nil {
			return
		}
		field(key)
	}
}

func (d *jsonDecoder) text() string {
	text, err := d.String()
	d.note(err)
	return text
}

// number returns a number as it is written, since its decimals say how it was rounded.
func (d *jsonDecoder) number() string {
	value, err := d.Value()
	d.note(err)
	if err != nil || value.Kind() != jsonlite.Number {
		d.note(strconv.ErrSyntax)
		return ""
	}
	return value.JSON()
}

func (d *jsonDecoder) plan() *plan {
	p := &plan{}
	d.fields(func(key string) {
		switch key {
		case "Plan":
			p.Root = d.node(0)
		case "Query Text":
			p.Query = d.text()
		case "Query Parameters":
			p.Parameters = d.text()
		case "Settings":
			d.fields(func(name string) {
				if name == "search_path" {
					p.SearchPath = d.text()
				}
			})
		}
	})
	if p.Root == nil {
		d.note(errNoPlan)
	}
	return p
}

func (d *jsonDecoder) node(depth int) *node {
	if d.Kind() != jsonlite.Object || depth > maxPlanDepth {
		d.note(errNoPlan)
		return nil
	}
	n := &node{}
	d.fields(func(key string) {
		if text := n.textField(key); text != nil {
			*text = d.text()
		} else if set := numberFields[key]; set != nil {
			d.note(set(n, d.number()))
		} else if key == "Parallel Aware" {
			n.ParallelAware = d.Kind() == jsonlite.True
		} else if key == "Plans" {
			d.each(func() { n.Children = append(n.Children, d.node(depth+1)) })
		}
	})
	return n
}
