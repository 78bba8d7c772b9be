package model

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

var errNotModel = errors.New(`this is not a selfit model; make one with "selfit fit"`)

// Load reads the model in a file. Its errors name the file.
func Load(path string) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var size int64
	if info, err := file.Stat(); err == nil {
		size = info.Size()
	}
	m, err := read(file, size)
	if _, named := errors.AsType[*os.PathError](err); err != nil && !named {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, err
}

// Read reads a model that this or any earlier version wrote. It checks all of
// it, and its memory is bounded, so the input need not be trusted.
func Read(r io.Reader) (*Model, error) { return read(r, 0) }

// read takes the input's size, or 0 if that is unknown.
func read(r io.Reader, size int64) (*Model, error) {
	const byteOrderMark = "\uFEFF"
	source := bufio.NewReader(r)
	start, err := source.Peek(64)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	// Tell a table or an archive from a model before reading all of it.
	start = bytes.TrimSpace(bytes.TrimPrefix(start, []byte(byteOrderMark)))
	if len(start) > 0 && start[0] != '{' {
		return nil, errNotModel
	}
	data, err := readAll(source, size)
	if err != nil {
		return nil, err
	}
	data = bytes.TrimPrefix(data, []byte(byteOrderMark))
	m, err := parse(data)
	if err != nil {
		return nil, explainJoins(data, err)
	}
	return m, nil
}

// readAll reads up to the limit of a file. Unlike io.ReadAll, it copies nothing if the size is
// right, or if the input proves too large.
func readAll(r io.Reader, size int64) ([]byte, error) {
	const smallestChunk, largestChunk = 4 << 10, 4 << 20
	if size > maxFileBytes {
		return nil, errTooLarge
	}
	var chunks [][]byte
	var total int64
	wanted := max(size+1, smallestChunk) // asking for a byte too many finds the end at once
	for {
		chunk := bytes.NewBuffer(make([]byte, 0, wanted+bytes.MinRead))
		count, err := chunk.ReadFrom(io.LimitReader(r, wanted))
		if err != nil {
			return nil, err
		}
		chunks = append(chunks, chunk.Bytes())
		total += count
		if total > maxFileBytes {
			return nil, errTooLarge
		}
		if count < wanted {
			break
		}
		wanted = min(total, largestChunk)
	}
	if len(chunks) == 1 {
		return chunks[0], nil
	}
	return bytes.Join(chunks, nil), nil
}

// parser builds a model from its fields, which may come in any order.
type parser struct {
	scanner
	format float64
	model  Model
	proof  *proofRecord
	seen   map[string]bool
	// density waits for the columns to be checked.
	density *densityRecord
}

// maxFields leaves plenty of room for those that later versions add.
const maxFields = 1000

func parse(data []byte) (*Model, error) {
	p := &parser{scanner: scanner{data: data}, seen: make(map[string]bool)}
	if p.atEnd() {
		return nil, errors.New("the model is empty; copy the file again, or fit again")
	}
	if err := p.fields(); err != nil {
		return nil, err
	}
	m := &p.model
	fillWindows(m)
	p.proof.applyTo(m)
	if err := m.validate(); err != nil {
		return nil, err
	}
	if p.density != nil {
		var err error
		if m.density, err = p.density.open(m.Space); err != nil {
			return nil, err
		}
	}
	if p.format < float64(m.format()) {
		return nil, fmt.Errorf("the density is a network, which needs format %d", networkFormat)
	}
	if err := m.validateParts(); err != nil {
		return nil, err
	}
	return m, nil
}

// place is where a field's value begins.
type place struct {
	name string
	at   int
}

// fields reads the top-level object. Nothing can be understood before "format",
// nor the points before "columns", so a field that comes early is passed over and
// read afterwards.
func (p *parser) fields() error {
	var early []place
	err := p.items('{', '}', func() error {
		name, err := p.fieldName()
		if err != nil {
			return err
		}
		if !p.seen["format"] || (name == "points" && p.model.Space == nil) {
			early = append(early, place{name, p.at})
			return p.decode(new(ignored), maxFileBytes)
		}
		return p.field(name)
	})
	if err != nil {
		return err
	}
	if !p.seen["format"] {
		return errNotModel
	}
	if !p.atEnd() {
		return errors.New("there is more text after the end of the model")
	}
	// The columns may be among the early fields too, so the points go last.
	if k := slices.IndexFunc(early, func(field place) bool { return field.name == "points" }); k >= 0 {
		early = slices.Concat(early[:k], early[k+1:], early[k:k+1])
	}
	for _, field := range early {
		p.at = field.at
		if err := p.field(field.name); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) fieldName() (string, error) {
	text, err := p.text()
	if err != nil {
		return "", err
	}
	name := string(text)
	if p.seen[name] {
		return "", p.errorf("the field %.80q appears twice", name)
	}
	p.seen[name] = true
	if len(p.seen) > maxFields {
		return "", errNotModel
	}
	return name, p.expect(':')
}

// ignored accepts any JSON value, and keeps none of it.
type ignored struct{}

func (*ignored) UnmarshalJSON([]byte) error { return nil }

func (p *parser) field(name string) error {
	var err error
	m := &p.model
	limit := fieldLimit(name)
	switch name {
	case "format":
		return p.checkFormat()
	case "family":
		err = p.decode(&m.Family, limit)
	case "total_rows":
		err = p.decode(&m.TotalRows, limit)
	case "columns":
		err = p.columns(p.at + limit)
	case "fit":
		var fit fitRecord
		err = p.decode(&fit, limit)
		fit.applyTo(m)
	case "proof":
		err = p.decode(&p.proof, limit)
	case "trace":
		var trace []traceEntry
		err = p.decode(&trace, limit)
		for _, entry := range trace {
			m.Trace = append(m.Trace, core.Bracket(entry))
		}
	case "covered":
		err = p.decode(&m.covered, limit)
	case "profile":
		err = p.decode(&m.profile, limit)
	case "counts":
		err = p.decode(&m.counts, limit)
	case "density":
		err = p.decode(&p.density, limit)
	case "calibration":
		err = p.decode(&m.calibration, limit)
		// One of a later version is passed over, as any unknown field is.
		if m.calibration != nil && m.calibration.Version > calibrationVersion {
			m.calibration = nil
		}
	case "points":
		m.Points, err = p.points(m.Space, maxValues)
	case "weights":
		m.Weights, err = p.weights(m.Points.Len(), maxValues)
	default:
		err = p.decode(new(ignored), maxFileBytes)
	}
	if errors.Is(err, errPastLimit) {
		return errFieldTooLarge(name)
	}
	return err
}

func fieldLimit(name string) int {
	switch name {
	case "columns":
		return maxColumnBytes
	case "proof":
		return maxProofBytes
	case "counts":
		return maxCountsBytes
	case "density":
		return maxDensityBytes
	case "calibration":
		return maxCalibrationBytes
	}
	return maxFieldBytes
}

func errFieldTooLarge(name string) error {
	return fmt.Errorf("the model's %q is larger than the limit of %d MiB", name, fieldLimit(name)>>20)
}

func (p *parser) checkFormat() error {
	var value json.RawMessage
	if err := p.decode(&value, maxFieldBytes); err != nil {
		return err
	}
	switch err := json.Unmarshal(value, &p.format); {
	case err == nil && p.format > latestFormat:
		return fmt.Errorf("the model has format %v, but this selfit reads only up to format %d; install a newer selfit",
			p.format, latestFormat)
	case err != nil || p.format != firstFormat && p.format != networkFormat:
		return errNotModel
	}
	return nil
}

// columns reads the space, which must stop short of the offset end.
func (p *parser) columns(end int) error {
	return p.items('[', ']', func() error {
		if len(p.model.Space) == maxColumns {
			return errTooManyColumns
		}
		var c column
		if err := p.decode(&c, end-p.at); err != nil {
			return err
		}
		axis, err := c.axis()
		if err != nil {
			return fmt.Errorf("column %.80q: %.200s", c.Name, err.Error())
		}
		p.model.Space = append(p.model.Space, axis)
		return nil
	})
}

// fillWindows gives each column that has no window the extent of its values.
func fillWindows(m *Model) {
	for j := range m.Space {
		axis := &m.Space[j]
		if axis.Window != core.Everything() {
			continue
		}
		extent := coord.Nowhere()
		for p := range m.Points.Len() {
			if x := m.Points.At(p)[j]; x != core.Null {
				extent = coord.Hull(extent, core.Interval{Min: x, Max: x})
			}
		}
		if extent.Empty() {
			extent = core.Interval{Min: axis.Nearest(0), Max: axis.Nearest(0)}
		}
		axis.Window = extent
	}
}
