package main

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"github.com/spf13/cobra"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/model"
)

// answerSummary is what estimate --where --json prints.
type answerSummary struct {
	Selectivity json.Number `json:"selectivity"`
	Rows        *float64    `json:"rows,omitempty"`
	TotalRows   int64       `json:"total_rows,omitempty"`
	// These are for a calibrated model. Estimate is the selectivity again.
	Low      json.Number `json:"low,omitempty"`
	High     json.Number `json:"high,omitempty"`
	Estimate json.Number `json:"estimate,omitempty"`
	LowRows  *float64    `json:"low_rows,omitempty"`
	HighRows *float64    `json:"high_rows,omitempty"`

	Guesses []model.Guess `json:"guesses,omitempty"`
}

func (f *estimateFlags) printAnswer(cmd *cobra.Command, a model.Answer, totalRows int64) error {
	rowsOf := func(selectivity float64) *float64 {
		if totalRows == 0 {
			return nil
		}
		return new(math.Round(selectivity * float64(totalRows)))
	}
	s := answerSummary{
		Selectivity: json.Number(words.Estimate(a.Estimate)),
		Rows:        rowsOf(a.Estimate),
		TotalRows:   totalRows,
		Guesses:     a.Guesses,
	}
	if a.HasRange || a.Unlike() { // whose ends are 0 and 1
		s.Estimate = s.Selectivity
		s.Low, s.High = json.Number(words.Estimate(a.Low)), json.Number(words.Estimate(a.High))
		s.LowRows, s.HighRows = rowsOf(a.Low), rowsOf(a.High)
	}
	if f.json {
		return printJSON(cmd, s)
	}
	// The selectivity stays first, for scripts.
	text := string(s.Selectivity)
	switch {
	case a.HasRange && totalRows > 0:
		text += " (" + likelyRows(*s.Rows, *s.LowRows, *s.HighRows) + ")"
	case a.HasRange:
		text += fmt.Sprintf(" (likely %s to %s)", words.Brief(a.Low), words.Brief(a.High))
	case totalRows > 0:
		text += fmt.Sprintf(" (about %.0f of %d rows)", *s.Rows, totalRows)
	}
	_, err := fmt.Fprintln(cmd.OutOrStdout(), text)
	return err
}

// likelyRows shows no more digits than the range warrants, and rounds it outwards. The unit keeps
// two digits of the range's width, or of its low end if that is smaller: 1,234 to 1,789 rows is
// 555 wide, and becomes 1,230 to 1,790.
func likelyRows(rows, low, high float64) string {
	size := min(high-low, max(low, 1))
	digits := len(strconv.FormatFloat(size, 'f', 0, 64))
	unit := math.Pow10(max(digits-2, 0))
	noun := "rows"
	if rows == 1 {
		noun = "row"
	}
	return message.NewPrinter(language.English).Sprintf("about %.0f %s, likely %.0f to %.0f",
		math.Round(rows/unit)*unit, noun, math.Floor(low/unit)*unit, math.Ceil(high/unit)*unit)
}
