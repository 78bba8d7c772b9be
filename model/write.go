package model

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/atomicfile"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// Save writes the model to a file, whole or not at all: after any failure, an
// earlier file is as it was.
func (m *Model) Save(path string) error { return atomicfile.Write(path, m.Write) }

// Write writes the model as JSON that [Read] gives back exactly. It writes
// nothing if the model is invalid.
func (m *Model) Write(w io.Writer) error {
	pieces, err := m.encode()
	if err != nil {
		return fmt.Errorf("cannot save the model: %w", err)
	}
	for _, piece := range pieces {
		if _, err := w.Write(piece); err != nil {
			return err
		}
	}
	return nil
}

// encode returns the file in pieces, which saves copying them together.
func (m *Model) encode() ([][]byte, error) {
	if err := cmp.Or(m.validate(), m.validateParts()); err != nil {
		return nil, err
	}
	header, err := m.encodeHeader()
	if err != nil {
		return nil, err
	}
	points, weights := m.encodeDistribution()
	text := func(s string) [][]byte { return [][]byte{[]byte(s)} }
	pieces := slices.Concat(
		[][]byte{header},
		text(`"points": [`), points, text("\n],\n"),
		text(`"weights": [`), weights, text("\n]\n}\n"))
	size := 0
	for _, piece := range pieces {
		size += len(piece)
	}
	if size > maxFileBytes {
		return nil, errTooLarge
	}
	return pieces, nil
}

func (m *Model) encodeHeader() ([]byte, error) {
	columns := make([]column, len(m.Space))
	for j := range m.Space {
		columns[j] = columnOf(&m.Space[j])
	}
	trace := make([]traceEntry, len(m.Trace))
	for k, bracket := range m.Trace {
		trace[k] = traceEntry(bracket)
	}
	header := []byte("{\n")
	for _, field := range []struct {
		name  string
		value any
		omit  bool
	}{
		{name: "format", value: m.format()},
		{name: "family", value: m.Family},
		{name: "total_rows", value: m.TotalRows, omit: m.TotalRows == 0},
		{name: "columns", value: columns},
		{name: "fit", value: fitOf(m)},
		{name: "proof", value: proofOf(m), omit: m.Proof.Labels == 0},
		{name: "trace", value: trace, omit: len(trace) == 0},
		{name: "covered", value: m.covered, omit: m.covered == nil},
		{name: "profile", value: m.profile, omit: m.profile == nil},
		{name: "counts", value: m.counts, omit: m.counts == nil},
		{name: "density", value: m.density.record(), omit: m.density == nil},
		{name: "calibration", value: m.calibration, omit: m.calibration == nil},
	} {
		if field.omit {
			continue
		}
		value, err := marshal(field.value)
		if err != nil {
			return nil, fmt.Errorf("%q: %w", field.name, err)
		}
		if len(value) >= fieldLimit(field.name) {
			return nil, errFieldTooLarge(field.name)
		}
		header = fmt.Appendf(header, "%q: %s,\n", field.name, value)
	}
	return header, nil
}

// marshal leaves < and & readable.
func marshal(value any) ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return bytes.TrimSpace(out.Bytes()), err
}

// encodeDistribution writes one point or weight a line. Nearly all of the time
// goes to finding floats' shortest digits, so blocks are encoded in parallel.
func (m *Model) encodeDistribution() (points, weights [][]byte) {
	const (
		valuesPerBlock = 16 << 10
		bytesPerNumber = 21
	)
	values := make([]valueEncoder, len(m.Space))
	for j := range values {
		values[j] = newValueEncoder(&m.Space[j])
	}
	count := m.Points.Len()
	blockSize := max(1, valuesPerBlock/len(values))
	blocks := (count + blockSize - 1) / blockSize
	points, weights = make([][]byte, blocks), make([][]byte, blocks)
	parallel.Each(blocks, func(b int) {
		start, end := b*blockSize, min((b+1)*blockSize, count)
		pointText := make([]byte, 0, (end-start)*(len(values)*bytesPerNumber+3))
		weightText := make([]byte, 0, (end-start)*(bytesPerNumber+4))
		for p := start; p < end; p++ {
			pointText = append(pointText, ",\n["...)
			for j, x := range m.Points.At(p) {
				pointText = append(values[j].append(pointText, x), ',')
			}
			pointText[len(pointText)-1] = ']'
			weightText = append(weightText, ",\n"...)
			weightText = literal.AppendNumber(weightText, m.Weights[p])
		}
		points[b], weights[b] = pointText, weightText
	})
	points[0], weights[0] = points[0][1:], weights[0][1:] // the first has no comma
	return points, weights
}

// valueEncoder writes one column's coordinates as JSON.
type valueEncoder struct {
	axis       *core.Axis
	categories [][]byte
}

func newValueEncoder(axis *core.Axis) valueEncoder {
	categories := make([][]byte, len(axis.Categories))
	for k, name := range axis.Categories {
		categories[k], _ = marshal(name) // a string cannot fail
	}
	return valueEncoder{axis, categories}
}

func (e *valueEncoder) append(dst []byte, x float64) []byte {
	if x == core.Null {
		return append(dst, "null"...)
	}
	switch e.axis.Type {
	case core.Date, core.Timestamp:
		return appendTime(dst, e.axis, x)
	case core.Boolean:
		return strconv.AppendBool(dst, x != 0)
	case core.Text:
		named := float64(len(e.categories))
		if x < named {
			return append(dst, e.categories[int(x)]...)
		}
		dst = append(dst, `{"other":`...)
		dst = literal.AppendNumber(dst, x-named+1)
		return append(dst, '}')
	default:
		if x == 0 && math.Signbit(x) {
			return append(dst, "-0.0"...) // many readers take -0 for the integer 0
		}
		return literal.AppendNumber(dst, x)
	}
}

func appendTime(dst []byte, axis *core.Axis, x float64) []byte {
	dst = append(dst, '"')
	dst = append(dst, literal.Format(axis, x)...)
	return append(dst, '"')
}
