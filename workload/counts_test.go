package workload

import (
	"fmt"
	"strings"
	"testing"
)

func TestCountsAreWholeNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"x,rows\n1,9.500\n2,10.500":                       "[0.475 0.525] of 20000",
		"x,rows,total_rows\n1,1.250,5.000":                "[0.25] of 20000",
		"x,rows,total_rows\n1,500,5.000":                  "[0.1] of 20000",
		"x,rows,total_rows\n1,\"1,250\",\"5,000\"":        "[0.25] of 20000",
		"x,rows,total_rows\n1,\"1,000\",\"5,000\"":        "[0.2] of 20000",
		"x;rows;total_rows\n0,5;1.250;5.000":              "[0.25] of 20000",
		"x,rows,total_rows\n1,1.250,2.500.000":            "[0.0005] of 20000",
		"x,rows,total_rows\n1,5.000,1000.000":             "[0.005] of 20000",
		"x,rows,total_rows\n0.5,5.000,20.000":             "[0.25] of 20000",
		"x,rows,total_rows\n1,2.5,10\n2,1.250,10":         "[0.25 0.125] of 20000",
		"x,rows\n0.5,10.500":                              "ambiguous",
		"x,rows\n1,10.500\n2,12000":                       "ambiguous",
		"x,rows,total_rows\n1,5.000,20.000":               "ambiguous",
		"x,rows,total_rows\n30.000,1.250,5.000\n1,10,100": "x: ambiguous",
	} {
		file, err := Read(t.Context(), "w", strings.NewReader(text), Options{TotalRows: 20000})
		if err != nil {
			t.Fatal(err)
		}
		labels, err := file.Labels()
		got := fmt.Sprint(labels.Selectivities, " of ", labels.TotalRows)
		if _, xErr := file.Numbers("x"); xErr != nil && strings.Contains(xErr.Error(), "--decimal") {
			got = "x: ambiguous"
		} else if err != nil && strings.Contains(err.Error(), "--decimal") {
			got = "ambiguous"
		}
		if got != want {
			t.Errorf("%q: got %s (%v), want %s", text, got, err, want)
		}
	}
}

func TestLongRefusesAFileWithoutColumns(t *testing.T) {
	f, err := Read(t.Context(), "empty.json", strings.NewReader("{}\n"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := f.Long("", "column"); err == nil || !strings.Contains(err.Error(), "empty.json: there is no column of counts") {
		t.Errorf("got the error %v, want one that says that there are no counts", err)
	}
}
