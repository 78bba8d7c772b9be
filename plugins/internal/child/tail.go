package child

import (
	"io"
	"strings"
	"sync"
	"unicode"
)

// The tail has room for a whole Go panic or Python traceback.
const (
	tailBytes = 8 << 10
	tailLines = 50
)

// tail keeps the end of what a plugin prints.
type tail struct {
	mu   sync.Mutex
	log  io.Writer
	text []byte
}

func (t *tail) Write(data []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.log != nil {
		_, _ = t.log.Write(data) // a broken log must not block the plugin
	}
	t.text = append(t.text, data...)
	if extra := len(t.text) - tailBytes; extra > 0 {
		t.text = append(t.text[:0], t.text[extra:]...)
	}
	return len(data), nil
}

// String returns the last lines, indented.
func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	text := strings.TrimSpace(printable(string(t.text)))
	if text == "" {
		return ""
	}
	lines := strings.Split(text, "\n")
	return "  " + strings.Join(lines[max(0, len(lines)-tailLines):], "\n  ")
}

// printable drops what a terminal would obey rather than show.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}, text)
}
