package model

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/atomicfile"
	"github.com/selfit-dev/selfit/model/internal/density"
	"github.com/selfit-dev/selfit/model/internal/joins"
)

// joinsFormat is above that of one table's model, so that a reader from before joins refuses the file.
const joinsFormat = 2

// maxJoinParts limits the tables, and the links, of a file.
const maxJoinParts = 10_000

// JoinsError is the failure of [Read] and [Load] on a valid model of joins, which is no [Model].
type JoinsError struct {
	// Joins is that model, for a caller that can use either kind.
	Joins *Joins
}

func (*JoinsError) Error() string {
	return "this is a model of joins, which only estimate, eval and hint can use; " +
		"fit one table's queries without --joins"
}

type joinsFile struct {
	Format int         `json:"format"`
	Joins  joinsRecord `json:"joins"`
}

type joinsRecord struct {
	Queries int           `json:"queries"`
	LeftOut *Metrics      `json:"left_out,omitempty"`
	Tables  []tableRecord `json:"tables"`
	Links   []linkRecord  `json:"links"`
}

type tableRecord struct {
	JoinTable
	Columns []column       `json:"columns"`
	Covered coverage       `json:"covered,omitempty"`
	Density density.Record `json:"density"`
}

type linkRecord struct {
	Link
	Shares [][]float64 `json:"shares"`
}

// Save writes the model to a file, whole or not at all.
func (j *Joins) Save(path string) error { return atomicfile.Write(path, j.Write) }

// Write writes the model as JSON. [Read] returns it again, inside a [*JoinsError].
func (j *Joins) Write(w io.Writer) error {
	record := joinsRecord{Queries: j.Queries, LeftOut: j.LeftOut, Links: []linkRecord{}}
	for t, table := range j.Tables {
		columns := make([]column, len(table.Space))
		for c := range columns {
			columns[c] = columnOf(&table.Space[c])
		}
		record.Tables = append(record.Tables, tableRecord{table, columns, j.covered[t], j.fitted.Tables[t].Record()})
	}
	for l, link := range j.Links {
		record.Links = append(record.Links, linkRecord{link, j.fitted.Shares[l]})
	}
	return json.NewEncoder(w).Encode(joinsFile{joinsFormat, record})
}

// explainJoins is given a file that could not be read as one table's model, and the reason. It
// returns a better one if the file is a model of joins.
func explainJoins(data []byte, reason error) error {
	var head struct {
		Format int      `json:"format"`
		Joins  *ignored `json:"joins"`
	}
	if json.Unmarshal(data, &head) != nil || head.Format != joinsFormat || head.Joins == nil {
		return reason
	}
	var file joinsFile
	err := json.Unmarshal(data, &file)
	var j *Joins
	if err == nil {
		j, err = file.Joins.open()
	}
	if err != nil {
		return fmt.Errorf("the model of joins is damaged: %w; copy the file again, or fit again", err)
	}
	return &JoinsError{j}
}

func (r *joinsRecord) open() (*Joins, error) {
	if len(r.Tables) == 0 || max(len(r.Tables), len(r.Links)) > maxJoinParts {
		return nil, fmt.Errorf("it must have a table, and at most %d tables and as many links", maxJoinParts)
	}
	j := &Joins{Queries: r.Queries, LeftOut: r.LeftOut}
	var densities []*density.Density
	for _, table := range r.Tables {
		d, err := table.open()
		if err != nil {
			return nil, fmt.Errorf("table %.80q: %w", table.Name, err)
		}
		densities = append(densities, d)
		j.Tables = append(j.Tables, table.JoinTable)
		j.covered = append(j.covered, table.Covered)
	}
	var edges []joins.Edge
	var shares [][][]float64
	for l, link := range r.Links {
		if slices.ContainsFunc(link.Met, func(other int) bool { return !isIndex(other, r.Links) }) {
			return nil, fmt.Errorf("link %d has met a link that the model lacks", l+1)
		}
		j.Links = append(j.Links, link.Link)
		edges = append(edges, link.edge())
		shares = append(shares, link.Shares)
	}
	var err error
	if j.fitted, err = joins.New(densities, edges, shares); err != nil {
		return nil, err
	}
	j.adoptTables()
	return j, nil
}

// open holds a table to the rules of one table's model, except that it may have no columns.
func (r *tableRecord) open() (*density.Density, error) {
	alone := Model{covered: r.Covered}
	for _, c := range r.Columns {
		axis, err := c.axis()
		if err != nil {
			return nil, fmt.Errorf("column %.80q: %w", c.Name, err)
		}
		alone.Space = append(alone.Space, axis)
	}
	if len(alone.Space) > 0 {
		if err := errors.Join(validateSpace(alone.Space), alone.validateParts()); err != nil {
			return nil, err
		}
	}
	return density.New(alone.Space, r.Density)
}
