package literal

import (
	"errors"
	"fmt"
	"strings"

	"github.com/selfit-dev/selfit/core"
)

// Element is one of an array's values.
type Element struct {
	Text string
	Null bool
}

var errNotArray = errors.New("not an array; write one such as '{1,2}'")

// Array reads PostgreSQL's text for an array of one dimension, such as {1,"a b",NULL}.
func Array(text string) ([]Element, error) {
	text = strings.TrimSpace(text)
	if strings.HasPrefix(text, "[") || strings.HasPrefix(text, "{{") {
		return nil, fmt.Errorf("an array with bounds or several dimensions is %w", core.ErrUnsupported)
	}
	if len(text) < 2 || text[0] != '{' || text[len(text)-1] != '}' {
		return nil, errNotArray
	}
	rest := text[1 : len(text)-1]
	if strings.Trim(rest, arraySpace) == "" {
		return nil, nil
	}
	var elements []Element
	for {
		element, after, ok := cutElement(strings.TrimLeft(rest, arraySpace))
		if !ok {
			return nil, errNotArray
		}
		elements = append(elements, element)
		after = strings.TrimLeft(after, arraySpace)
		if after == "" {
			return elements, nil
		}
		if after[0] != ',' {
			return nil, errNotArray
		}
		rest = after[1:]
	}
}

const arraySpace = " \t\n\r\v\f"

// cutElement splits off the first element of an array literal's inside.
func cutElement(text string) (element Element, rest string, ok bool) {
	text, quoted := strings.CutPrefix(text, `"`)
	var (
		value   []byte
		keep    int // the length without trailing spaces
		escaped bool
		i       int
	)
	for ; i < len(text) && (quoted || text[i] != ','); i++ {
		switch b := text[i]; {
		case b == '\\' && i+1 < len(text):
			i++
			value = append(value, text[i])
			keep = len(value)
			escaped = true
		case b == '"': // it ends a quoted element, and is a fault in any other
			return Element{Text: string(value)}, text[i+1:], quoted
		case !quoted && (b == '{' || b == '}' || b == '\\'):
			return Element{}, "", false
		default:
			value = append(value, b)
			if strings.IndexByte(arraySpace, b) < 0 {
				keep = len(value)
			}
		}
	}
	bare := string(value[:keep])
	element = Element{Text: bare, Null: !escaped && strings.EqualFold(bare, "null")}
	return element, text[i:], !quoted && bare != "" // a quoted element that gets here never closed
}
