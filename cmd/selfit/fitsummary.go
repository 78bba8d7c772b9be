package main

import (
	"fmt"
	"strconv"
	"time"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/model"
)

// fitSummary is what fit prints.
type fitSummary struct {
	Model      string      `json:"model"`
	Family     string      `json:"family"`
	Queries    int         `json:"queries"`
	Skipped    int         `json:"skipped"`
	Loss       core.Loss   `json:"loss"`
	Delta      float64     `json:"delta"`
	Error      float64     `json:"error"`
	LowerBound float64     `json:"lower_bound"`
	Certified  bool        `json:"certified"`
	Status     core.Status `json:"status"`
	Rounds     int         `json:"rounds"`
	Points     int         `json:"points"`
	Seconds    float64     `json:"seconds"`
	// Assumptions are those that a positive lower bound rests on.
	Assumptions []string `json:"assumptions,omitempty"`
	// Prior is what the fit assumed where the queries are silent.
	Prior core.PriorKind `json:"prior"`
	// Using is the best part that the model has.
	Using        model.Answerer `json:"using"`
	DensityError *float64       `json:"density_error,omitempty"`
	HeldOut      *model.HeldOut `json:"held_out,omitempty"`
	// Accuracy is nil without a workload, or after Ctrl-C.
	Accuracy *selfit.Accuracy `json:"workload,omitempty"`

	totalRows int64
}

// summarize describes a model that took so long to fit and to save at a path.
func summarize(m *selfit.Model, path string, elapsed time.Duration) *fitSummary {
	s := &fitSummary{
		Model:       path,
		Family:      m.Family,
		Queries:     m.Queries,
		Skipped:     m.Skipped,
		Loss:        m.Loss,
		Delta:       m.Delta,
		Error:       m.Error,
		LowerBound:  m.LowerBound,
		Certified:   m.Certified,
		Status:      m.Status,
		Rounds:      m.Round,
		Points:      m.Points.Len(),
		Seconds:     float64(elapsed.Milliseconds()) / 1000,
		Assumptions: m.Assumptions,
		Prior:       m.PriorKind,
		Using:       m.Answerer(),
		Accuracy:    m.Accuracy,
		totalRows:   m.TotalRows,
	}
	if densityError, ok := m.DensityError(); ok {
		s.DensityError = &densityError
	}
	if heldOut, ok := m.HeldOut(); ok {
		s.HeldOut = &heldOut
	}
	return s
}

var priorMeanings = map[core.PriorKind]string{
	core.EvenPrior:    "the rows are spread as evenly as the queries allow",
	core.LearnedPrior: "where the queries are silent, the shape comes from those around",
	core.GivenPrior:   "the shape of --prior is kept where the queries allow",
}

func (s *fitSummary) table() table {
	var t table
	if s.HeldOut != nil {
		addHeldOut(&t, s.HeldOut)
	}
	if a := s.Accuracy; a != nil {
		t.addf("largest miss", "%s, on %s", words.ShareAndRows(a.LInf, s.totalRows), a.LInfPlace)
		t.addf("q-error", "%s at the median, %s at 95%% and %s at most, on these queries",
			words.Roughly(a.Q50), words.Roughly(a.Q95), words.Roughly(a.QMax))
	}
	if meaning, ok := priorMeanings[s.Prior]; ok {
		t.addf("prior", "%s: %s", s.Prior, meaning)
	}
	if s.Queries == 0 {
		t.add("certified", "no: statistics are sampled, and there are no queries to prove anything about")
	} else {
		s.addCertificate(&t)
	}
	for _, assumption := range s.Assumptions {
		t.add("assuming", assumption)
	}
	t.add("points", strconv.Itoa(s.Points))
	t.add("time", fmt.Sprintf("%.2f s", s.Seconds))
	t.add("model", s.Model)
	return t
}

func (s *fitSummary) addCertificate(t *table) {
	if s.DensityError != nil {
		t.addf("density", "error %s; estimates come from it, and the error below is the points'",
			words.Brief(*s.DensityError))
	}
	t.addf("error", "%s (%s, on %s)", words.Brief(s.Error), s.Loss, words.Counted(s.Queries, "query", "queries"))
	bound := words.Brief(s.LowerBound)
	if s.LowerBound > s.Delta {
		bound += " (no distribution in the domain fits better: the queries contradict it, or each other; " +
			"selfit conflicts shows where)"
	}
	t.add("lower bound", bound)
	if s.Certified {
		t.addf("certified", "yes: within %s of the best possible error", words.Brief(s.Delta))
	} else {
		t.addf("certified", "no: up to %s above the best possible error, and delta is %s",
			words.Brief(s.Error-s.LowerBound), words.Brief(s.Delta))
	}
}

func addHeldOut(t *table, h *model.HeldOut) {
	t.addf("new queries",
		"expect a q-error of %s at the median, %s at 95%% and %s at 99%%, if they are like these (cross-validated)",
		words.Roughly(h.Metrics.Q50), words.Roughly(h.Metrics.Q95), words.Roughly(h.Metrics.Q99))
	t.addf("ranges", "held %.0f%% of the counts that were left out; the median one spans a factor of %s",
		100*h.Ranges.Held, words.Roughly(h.Ranges.MedianWidth))
	if h.Corrected {
		t.addf("correction", "lowers the q-error at 95%% from %s; corrected estimates are not certified",
			words.Roughly(h.Plain.Q95))
	} else {
		t.add("correction",
			"none, since it did not help on the queries that were left out; estimates are the plain ones")
	}
}
