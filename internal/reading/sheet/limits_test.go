package sheet

import (
	"bytes"
	"compress/gzip"
	"io"
	"strings"
	"testing"
)

// endless repeats a text for ever, and counts what was taken.
type endless struct {
	text  string
	taken int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.taken%len(e.text):])
	e.taken += n
	return n, nil
}

func TestEndlessInputMeetsALimit(t *testing.T) {
	wide := strings.Repeat("x", 1000)
	for _, c := range []struct{ start, repeated, want string }{
		{"", "a", "longer than the limit of 1 MiB"},
		{"a,b\n\"", wide + "\n", "does not close"},
		{"a,b\n", "1,2\n", "limit of 10000 rows"},
		{"a,b\n", "\n", "limit of 10000 rows"},
		{"", " \n", "limit of 10000 rows"},
		{"a,b\n", wide + ",2\n", "limit of 1 MiB; use fewer rows"},
		{strings.Repeat("a,", MaxColumns), "b\n", "limit of 4096 columns"},
		{"", `{"a":"` + wide + "\"}\n", "limit of 1 MiB; use fewer rows"},
		{"", "[" + strings.Repeat(`{"a":1},`, 100) + "\n", "limit of 10000 rows"},
		{"", `{"` + wide + "\":1}\n", "limit of 256 bytes"},
	} {
		source := &endless{text: c.repeated}
		_, err := Read(t.Context(), io.MultiReader(strings.NewReader(c.start), source), Options{MaxRows: 10000, MaxBytes: 1 << 20})
		if err == nil || !strings.Contains(err.Error(), c.want) || source.taken > 3<<20 {
			t.Errorf("%.20q then %.20q: %v after %d bytes; want %s", c.start, c.repeated, err, source.taken, c.want)
		}
	}
}

func TestGzipBombIsRefused(t *testing.T) {
	pack := func(text string) string {
		var packed bytes.Buffer
		zip := gzip.NewWriter(&packed)
		_, _ = io.WriteString(zip, text)
		zip.Close()
		return packed.String()
	}
	// Its cells are not kept, so no other limit would end it soon.
	source := &endless{text: pack(strings.Repeat("1,"+strings.Repeat("x", 100_000)+"\n", 10))}
	_, err := Read(t.Context(), io.MultiReader(strings.NewReader(pack("a,b\n")), source), Options{
		Expected: func(name string) bool { return name == "a" }, OnlyExpected: true, MaxRows: 10000, MaxBytes: 1 << 20,
	})
	if err == nil || !strings.Contains(err.Error(), "500 times its size") || source.taken > 1<<20 {
		t.Errorf("%v after %d bytes", err, source.taken)
	}
}
