package selfit_test

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

// must panics, since a function of several results cannot be given a *testing.T as well.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// text returns a file of the given lines.
func text(lines ...string) selfit.File {
	return selfit.File{Name: "text", Reader: strings.NewReader(strings.Join(lines, "\n") + "\n")}
}

var people = selfit.File{Name: "testdata/people.csv"}

// quick asks for a small model of points alone.
var quick = model.Settings{Settings: core.Settings{SkipSmoothing: true}}

func fit(t *testing.T, options selfit.Options, settings model.Settings, files ...selfit.File) *selfit.Model {
	t.Helper()
	w := must(selfit.Read(t.Context(), options, files...))
	defer w.Close()
	return must(w.Fit(t.Context(), settings))
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func mentions(sentences []string, part string) bool {
	return slices.ContainsFunc(sentences, func(sentence string) bool { return strings.Contains(sentence, part) })
}
