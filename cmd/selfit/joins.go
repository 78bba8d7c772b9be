package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/model"
)

// This file has what fit, estimate and eval do with a model of joins.

func (f *fitFlags) registerJoins(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.joins, "joins", false, "learn several tables from whole SELECTs and their rows")
	cmd.Flags().StringArrayVar(&f.keys, "key", nil,
		"with --joins, a unique column, as `TABLE.COLUMN`; repeatable (default: those of --catalog, or a guess)")
	completeWith(cmd, "key")
}

// joinFlags are the flags that mean something for a model of joins.
var joinFlags = []string{
	"joins", "key", "catalog", "output", "seed", "threads", "json", "where", "guesses", "skip-unsupported",
	"collation", "max-derived", "encoding", "header-line", "decimal", "delimiter", "count",
}

// checkJoinFlags refuses any other, which would be ignored.
func checkJoinFlags(cmd *cobra.Command) (err error) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains(joinFlags, flag.Name) {
			err = usageErrorf("--%s does not apply to a model of joins; leave it out", flag.Name)
		}
	})
	return err
}

// joinsSummary is what fit --joins --json prints.
type joinsSummary struct {
	LeftOut   *model.Metrics `json:"left_out"`
	Certified bool           `json:"certified"`
	Queries   int            `json:"queries"`
	Skipped   int            `json:"skipped"`
	Tables    []tableSummary `json:"tables"`
	Links     []linkSummary  `json:"links"`
	Model     string         `json:"model"`
	Seconds   float64        `json:"seconds"`
}

type tableSummary struct {
	Name string      `json:"name"`
	Rows json.Number `json:"rows"`
}

type linkSummary struct {
	Column string `json:"column"`
	// Key is empty for columns that are joined with each other, and of which none is unique.
	Key     string `json:"key"`
	Guessed bool   `json:"guessed"`
}

func (f *fitFlags) fitJoins(cmd *cobra.Command, options selfit.Options, paths []string, start time.Time) error {
	if err := checkJoinFlags(cmd); err != nil {
		return err
	}
	if stdinTwice(slices.Concat(paths, f.workload.catalogPaths)...) {
		return errStdinTwice
	}
	options.Catalog = selfit.File{}
	m, err := selfit.FitJoins(cmd.Context(), selfit.JoinOptions{
		Options:  options,
		Keys:     f.keys,
		Catalogs: inputFiles(cmd, f.workload.catalogPaths),
		Seed:     f.settings.Seed,
		ZeroSeed: f.settings.Seed == 0,
	}, inputFiles(cmd, paths)...)
	if err != nil && cmd.Context().Err() != nil {
		return &exitError{exitInterrupted, errors.New("interrupted; nothing was saved")}
	}
	if err != nil {
		return err
	}
	if err := writeOutput(cmd, f.output, m.Write); err != nil {
		return err
	}
	summary := summarizeJoins(m, f.output, time.Since(start))
	if f.json {
		return writeJSON(summaryWriter(cmd, f.output), summary)
	}
	return writeTable(summaryWriter(cmd, f.output), summary.table())
}

func summarizeJoins(m *selfit.JoinModel, saved string, elapsed time.Duration) *joinsSummary {
	s := &joinsSummary{
		LeftOut: m.LeftOut, Queries: m.Queries, Skipped: m.Skipped, Links: []linkSummary{},
		Model: saved, Seconds: elapsed.Round(time.Millisecond).Seconds(),
	}
	for _, table := range m.Tables {
		if table.Name != "" {
			s.Tables = append(s.Tables, tableSummary{table.Name, json.Number(fmt.Sprintf("%.0f", table.Rows))})
		}
	}
	for _, link := range m.Links {
		summary := linkSummary{Column: m.Tables[link.Table].Name + "." + link.Column}
		if parent := m.Tables[link.Parent].Name; parent != "" {
			summary.Key, summary.Guessed = parent+"."+link.Key, link.Guessed
		}
		s.Links = append(s.Links, summary)
	}
	return s
}

func (s *joinsSummary) table() (t table) {
	if e := s.LeftOut; e != nil {
		t.addf("q-error", "%s at the median, %s at 95%% and %s at 99%%, on %d left-out queries",
			words.Brief(e.Q50), words.Brief(e.Q95), words.Brief(e.Q99), e.Queries)
	} else {
		t.add("q-error", "unknown: there are too few queries to leave some out")
	}
	t.add("certificate", "none: the lower bound does not cover joins")
	t.add("queries", strconv.Itoa(s.Queries))
	if s.Skipped > 0 {
		t.add("skipped", strconv.Itoa(s.Skipped))
	}
	for _, table := range s.Tables {
		t.addf("table", "%s, of %s rows", table.Name, table.Rows)
	}
	for _, link := range s.Links {
		switch {
		case link.Key == "":
			t.addf("link", "%s, to values that no table has as its key", link.Column)
		case link.Guessed:
			t.addf("link", "%s to %s (a guessed key)", link.Column, link.Key)
		default:
			t.addf("link", "%s to %s", link.Column, link.Key)
		}
	}
	t.addf("saved", "%s, after %.1f s", s.Model, s.Seconds)
	return t
}

func (f *estimateFlags) estimateJoinFile(cmd *cobra.Command, m *selfit.JoinModel, path string) error {
	if err := checkJoinFlags(cmd); err != nil {
		return err
	}
	estimates, err := m.EstimateFile(cmd.Context(), f.queries.options(cmd), inputFile(cmd, path))
	if err != nil {
		return err
	}
	estimates.WriteGuesses = f.guesses
	return estimates.WriteCSV(cmd.OutOrStdout())
}

func (f *estimateFlags) estimateJoin(cmd *cobra.Command, m *selfit.JoinModel) error {
	if err := checkJoinFlags(cmd); err != nil {
		return err
	}
	answer, err := m.Estimate(cmd.Context(), f.where)
	if err != nil {
		return fmt.Errorf("--where: %w", err)
	}
	for _, guess := range answer.Guesses {
		notef(cmd, "this is a guess: %v", guess)
	}
	if f.json {
		return printJSON(cmd, answer)
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), strconv.FormatFloat(answer.Rows, 'f', -1, 64), "rows")
	return err
}

func (f *evalFlags) evaluateJoins(cmd *cobra.Command, m *selfit.JoinModel, path string) error {
	if err := checkJoinFlags(cmd); err != nil {
		return err
	}
	e, err := m.Evaluate(cmd.Context(), f.queries.options(cmd), inputFile(cmd, path))
	if err != nil {
		return err
	}
	if f.json {
		return printJSON(cmd, e)
	}
	return writeTable(cmd.OutOrStdout(), evaluationTable(&selfit.Evaluation{Metrics: e.Metrics}))
}
