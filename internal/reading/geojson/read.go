package geojson

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// Frame is what a file has around its features.
type Frame struct {
	// Members has those of the collection other than its features, such as crs and name.
	Members Object
	// Bare says that the features stand in no collection: there is just one, or one on each line.
	Bare bool
}

// Reader passes on the features of a file one at a time, so that the file may be of any size.
type Reader struct {
	// MaxLength is the most bytes that one feature may take: a whole number of MiB.
	MaxLength int
	// ToUTF8 converts some text that starts on a line, if it is in another encoding.
	ToUTF8 func(text []byte, line int) ([]byte, error)
	// Add is given each feature.
	Add func(*Feature) error

	in      *input
	decoder *json.Decoder
	count   int // of the features so far
	frame   Frame
}

// Read reads a collection, a feature or a geometry, or several of those in a row or in a list.
// An error that has a place is a [*lines.Fault].
func (r *Reader) Read(text io.Reader) (Frame, error) {
	r.in = &input{source: text, line: 1, allowed: r.MaxLength}
	r.decoder = json.NewDecoder(r.in)
	r.frame = Frame{Bare: true}
	for {
		token, err := r.decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && r.count == 0:
			return Frame{}, errors.New("there are no features; add at least one")
		case errors.Is(err, io.EOF):
			return r.frame, nil
		case token == json.Delim('{'):
			err = r.readObject()
		case token == json.Delim('[') || token == json.Delim(']'):
			r.frame.Bare = false
		case err == nil:
			err = r.faultf(r.line(), "is no JSON object; remove it")
		}
		if err != nil {
			return Frame{}, r.explain(err)
		}
	}
}

// line returns the line that the decoder has reached.
func (r *Reader) line() int { return r.in.lineAt(r.decoder.InputOffset()) }

// faultf reports a fault in the next feature.
func (r *Reader) faultf(line int, format string, args ...any) error {
	return lines.Faultf(line, "feature %d %s", r.count+1, fmt.Sprintf(format, args...))
}

// explain gives a place and a cure to the decoder's own errors.
func (r *Reader) explain(err error) error {
	_, isSyntax := errors.AsType[*json.SyntaxError](err)
	switch {
	case errors.Is(err, errTooLong):
		return r.faultf(r.line(), "is longer than the limit of %d MiB; simplify its shape", r.MaxLength>>20)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF) && r.in.ended:
		return lines.Faultf(r.line(), "the file ends too soon, at feature %d; copy it again", r.count+1)
	case isSyntax:
		return lines.Faultf(r.line(), "the JSON is not valid, at feature %d (%w); correct it", r.count+1, err)
	}
	return err
}

// readObject reads an object that is in no collection, after its opening brace.
func (r *Reader) readObject() error {
	line := r.line()
	isCollection := false
	members, err := decodeMembers(r.decoder, func(before Object) error {
		isCollection = true
		return r.readFeatures(namedSystem(before))
	})
	switch {
	case err != nil:
		return err
	case members.Type() == "Topology":
		return errors.New("this is TopoJSON; convert it to GeoJSON, as topo2geo or ogr2ogr does")
	case isCollection || members.Type() == "FeatureCollection":
		text, err := r.tidy(members.JSON(), line)
		if err != nil {
			return err
		}
		r.frame.Bare = false
		r.frame.Members, err = parseObject(text)
		return err
	case slices.Contains(geometryTypes, members.Type()):
		members = Object{{"type", Quote("Feature")}, {"geometry", members.JSON()}}
	}
	return r.add(members.JSON(), line, namedSystem(members))
}

// namedSystem returns an object's member "crs" if that names a coordinate system, and otherwise nil.
func namedSystem(o Object) json.RawMessage {
	var system struct{ Properties struct{ Name string } }
	if json.Unmarshal(o.Get("crs"), &system) != nil || system.Properties.Name == "" {
		return nil
	}
	return slices.Concat([]byte(`{"type":"name","properties":{"name":`), Quote(system.Properties.Name), []byte("}}"))
}

// readFeatures reads a collection's list.
func (r *Reader) readFeatures(system json.RawMessage) error {
	if bracket, err := r.decoder.Token(); err != nil {
		return err
	} else if bracket != json.Delim('[') {
		return lines.Faultf(r.line(), `the member "features" is no list; put square brackets around the features`)
	}
	for r.decoder.More() {
		var text json.RawMessage
		if err := r.decoder.Decode(&text); err != nil {
			return err
		}
		line := r.in.lineAt(r.decoder.InputOffset() - int64(len(text)))
		if err := r.add(text, line, system); err != nil {
			return err
		}
	}
	_, err := r.decoder.Token()
	return err
}

// tidy returns valid JSON in UTF-8, and without spaces.
func (r *Reader) tidy(text []byte, line int) (json.RawMessage, error) {
	text, err := r.ToUTF8(text, line)
	if err != nil {
		return nil, err
	}
	var compact bytes.Buffer
	err = json.Compact(&compact, text)
	return compact.Bytes(), err
}

func (r *Reader) add(text json.RawMessage, line int, system json.RawMessage) (err error) {
	if text, err = r.tidy(text, line); err != nil {
		return err
	}
	f := &Feature{Line: line, system: system}
	if f.Object, err = parseObject(text); err != nil {
		return r.faultf(line, "is no JSON object; remove it")
	}
	if f.Type() != "Feature" && f.Get("geometry") == nil {
		return r.faultf(line, `is no GeoJSON feature; write {"type": "Feature", "geometry": …, "properties": …}`)
	}
	// PHP writes an empty object as an empty list.
	if properties := f.Get("properties"); string(properties) != "[]" {
		if f.Properties, err = parseObject(properties); err != nil {
			return r.faultf(line, `has properties that are no JSON object; write them as {"count": 5}`)
		}
	}
	r.count++
	r.in.allowed = r.MaxLength
	return r.Add(f)
}

var errTooLong = errors.New("the feature is too long")

// input is a file's text on its way to the decoder, which neither counts lines nor limits a value's size.
// It also blanks out what is no JSON, but often stands between its lines.
type input struct {
	source io.Reader
	ended  bool
	// allowed is how many more bytes may be read.
	allowed int
	offset  int64
	// breaks has the offsets of the line breaks that have been read, but that line does not count yet.
	breaks []int64
	line   int
	// inLine says that the line has begun, and inRemark that it is a comment or a fence of Markdown.
	inLine, inRemark bool
}

func (in *input) Read(p []byte) (int, error) {
	if in.allowed <= 0 {
		return 0, errTooLong
	}
	n, err := in.source.Read(p[:min(len(p), in.allowed)])
	for k, b := range p[:n] {
		if !in.inLine {
			in.inRemark = b == '/' || b == '`'
		}
		in.inLine = b != '\n' && b != '\r'
		if b == '\n' {
			in.breaks = append(in.breaks, in.offset+int64(k))
		} else if in.inRemark || b == recordSeparator {
			p[k] = ' '
		}
	}
	in.offset += int64(n)
	in.allowed -= n
	in.ended = errors.Is(err, io.EOF)
	return n, err
}

// lineAt returns the line of an offset, which is no less than any that was asked for before.
func (in *input) lineAt(offset int64) int {
	passed, _ := slices.BinarySearch(in.breaks, offset)
	in.line += passed
	in.breaks = in.breaks[passed:]
	return in.line
}
