// Package geojson reads and writes the features of a GeoJSON file (RFC 7946). It keeps each
// value's own text and the order of the members, so that a file can be given back as it came.
// What a geometry means is left to package boundary.
package geojson

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
)

// Member is a name and a value in a JSON object.
type Member struct {
	Name  string
	Value json.RawMessage
}

// Object is a JSON object, such as a feature or its properties.
type Object []Member

// Get returns a member's value, or nil if it is missing or null.
func (o Object) Get(name string) json.RawMessage {
	for _, member := range o {
		if member.Name == name && string(member.Value) != "null" {
			return member.Value
		}
	}
	return nil
}

// With returns a copy of the object in which a member has a new value. A new member comes last.
func (o Object) With(name string, value json.RawMessage) Object {
	changed := slices.Clone(o)
	if at := slices.IndexFunc(o, func(member Member) bool { return member.Name == name }); at >= 0 {
		changed[at].Value = value
		return changed
	}
	return append(changed, Member{name, value})
}

// Type returns the member "type", or "" if that is no string.
func (o Object) Type() string {
	var name string
	_ = json.Unmarshal(o.Get("type"), &name) // which leaves the name empty if it fails
	return name
}

// JSON writes the object. It adds no spaces.
func (o Object) JSON() json.RawMessage {
	text := []byte{'{'}
	for k, member := range o {
		if k > 0 {
			text = append(text, ',')
		}
		text = append(text, Quote(member.Name)...)
		text = append(text, ':')
		text = append(text, member.Value...)
	}
	return append(text, '}')
}

// Quote returns some text as a JSON string.
func Quote(text string) json.RawMessage {
	var quoted bytes.Buffer
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a string into memory cannot fail
	return bytes.TrimSuffix(quoted.Bytes(), []byte("\n"))
}

var errNoObject = errors.New("it is no JSON object")

// parseObject splits valid JSON into members. No text at all gives none.
func parseObject(text json.RawMessage) (Object, error) {
	if text == nil {
		return nil, nil
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	if start, _ := decoder.Token(); start != json.Delim('{') {
		return nil, errNoObject
	}
	return decodeMembers(decoder, nil)
}

// decodeMembers reads the rest of an object whose opening brace has been read. If features is set,
// it is called to read the value of a member "features", which is then left out. If the text is
// faulty, the last member has no value.
func decodeMembers(decoder *json.Decoder, features func(before Object) error) (Object, error) {
	var o Object
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return o, err
		}
		name, _ := token.(string) // the decoder allows nothing else here
		if name == "features" && features != nil {
			err = features(o)
		} else {
			o = append(o, Member{Name: name})
			err = decoder.Decode(&o[len(o)-1].Value)
		}
		if err != nil {
			return o, err
		}
	}
	_, err := decoder.Token()
	return o, err
}

// Feature is a geometry with its properties.
type Feature struct {
	// Object has all the members, on one line and without spaces.
	Object
	Properties Object
	// Line is the line of the file on which the feature starts.
	Line int
	// system is the collection's member "crs", or nil.
	system json.RawMessage
}

// Geometry returns the geometry's text, or nil if there is none. GeoJSON's first version names the
// coordinate system once for a whole collection. It is copied into the text, which must stand alone.
func (f *Feature) Geometry() json.RawMessage {
	text := f.Get("geometry")
	if f.system == nil || !bytes.HasPrefix(text, []byte(`{"`)) || bytes.Contains(text, []byte(`"crs":`)) {
		return text
	}
	return slices.Concat(text[:len(text)-1], []byte(`,"crs":`), f.system, []byte("}"))
}

// Point returns the coordinates of a feature that is one point, as they are written.
func (f *Feature) Point() (x, y json.Number, ok bool) {
	text := f.Get("geometry")
	if !bytes.Contains(text, []byte(`Point"`)) { // the quick way out for large polygons
		return "", "", false
	}
	var single struct{ Coordinates []json.Number }
	if json.Unmarshal(text, &single) != nil {
		// Some programs write every point as a MultiPoint.
		var multi struct{ Coordinates [][]json.Number }
		if json.Unmarshal(text, &multi) != nil || len(multi.Coordinates) != 1 {
			return "", "", false
		}
		single.Coordinates = multi.Coordinates[0]
	}
	if len(single.Coordinates) < 2 {
		return "", "", false
	}
	return single.Coordinates[0], single.Coordinates[1], true
}
