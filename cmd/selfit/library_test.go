package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

func TestTheLibraryHasTheCommandsDefaults(t *testing.T) {
	workload := filepath.Join(t.TempDir(), "w.csv")
	const conditions = "where,rows,total_rows\nage < 18,250,1000\nlower(name) = 'bo' AND age > 40,30,1000\n"
	if err := os.WriteFile(workload, []byte(conditions), 0o600); err != nil {
		t.Fatal(err)
	}
	w, err := selfit.Open(t.Context(), selfit.Options{}, workload)
	if err != nil {
		t.Fatal(err)
	}
	small := model.Settings{Settings: core.Settings{MaxPoints: 50}}
	seen := make(map[string]bool)
	for flags, options := range map[string]selfit.FitOptions{
		"":                          {},
		"--smooth=false":            {Settings: model.Settings{Settings: core.Settings{SkipSmoothing: true}}},
		"--max-points 50":           {Settings: small},
		"--max-points 50 --seed 0":  {Settings: small, ZeroSeed: true},
		"--max-points 50 --density": {Settings: small, KeepDensity: true},
	} {
		var m *selfit.Model
		if options.ZeroSeed || options.KeepDensity {
			m, err = w.FitWith(t.Context(), options)
		} else {
			m, err = w.Fit(t.Context(), options.Settings)
		}
		var got strings.Builder
		if err != nil || m.Write(&got) != nil {
			t.Fatalf("%q: %v", flags, err)
		}
		path := filepath.Join(t.TempDir(), "m.json")
		execSelfit(t, "", append([]string{"fit", workload, "-o", path}, strings.Fields(flags)...)...)
		if got.String() != readText(t, path) {
			t.Errorf("%q: the library's model differs from the command's", flags)
		}
		if seen[got.String()] {
			t.Errorf("%q changes nothing", flags)
		}
		seen[got.String()] = true
	}
}
