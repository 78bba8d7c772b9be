package geojson

import (
	"bufio"
	"bytes"
	"io"
)

// Writer writes features, one on each line.
type Writer struct {
	out   *bufio.Writer
	bare  bool
	count int
}

// NewWriter starts a file. Call [Writer.Close] at its end.
func NewWriter(w io.Writer, frame Frame) *Writer {
	out := bufio.NewWriter(w) // which keeps its first error, for the next write to return
	if !frame.Bare {
		members := frame.Members.With("type", Quote("FeatureCollection"))
		_, _ = out.Write(bytes.TrimSuffix(members.JSON(), []byte("}")))
		_, _ = out.WriteString(`,"features":[` + "\n")
	}
	return &Writer{out: out, bare: frame.Bare}
}

// Write writes one feature.
func (w *Writer) Write(feature Object) error {
	switch {
	case w.count > 0 && w.bare:
		_, _ = w.out.WriteString("\n")
	case w.count > 0:
		_, _ = w.out.WriteString(",\n")
	}
	w.count++
	_, err := w.out.Write(feature.JSON())
	return err
}

// Close ends the file, and reports any earlier error.
func (w *Writer) Close() error {
	if !w.bare {
		_, _ = w.out.WriteString("\n]}")
	}
	_, _ = w.out.WriteString("\n")
	return w.out.Flush()
}
