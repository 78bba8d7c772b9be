package sheet

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/pgsql"
)

var (
	selectWord = regexp.MustCompile(`(?i)^\s*select([\s\pZ*]|$)`)
	sqlStart   = regexp.MustCompile(`(?i)^\s*(/\*|select([\s\pZ]+[^\s,;|]|\s*\*|\s*$)|with\s+\S+\s+as\b)`)
)

// startsSQL reports whether the first line that is no comment starts a query.
func startsSQL(ahead []lines.Line) bool {
	for _, line := range ahead {
		if text := trim(line.Text); !isFiller(text) && !strings.HasPrefix(string(text), "--") {
			return sqlStart.Match(text)
		}
	}
	return false
}

// statementReader cuts text at semicolons, and before a SELECT that starts a line and
// cannot go on with the statement above.
type statementReader struct {
	out *builder
	// text is the statement so far, without comments, and line is where it starts.
	text     []byte
	line     int
	brackets int // how many are open
	// open is a quote or comment that began on an earlier line, and has not closed yet.
	open string
}

// readStatements makes a row of each statement. It returns io.EOF when it has read everything.
func readStatements(in *source, out *builder) error {
	out.addColumn(out.sheet.options.StatementColumn)
	r := &statementReader{out: out}
	for {
		line, err := in.next()
		if errors.Is(err, io.EOF) {
			return cmp.Or(r.finish(), err)
		}
		if err != nil {
			return err
		}
		if err := r.readLine(line); err != nil {
			return err
		}
	}
}

func (r *statementReader) readLine(line lines.Line) error {
	if r.open == "" && isFiller(line.Text) {
		return nil
	}
	if r.open == "" && r.brackets == 0 && selectWord.Match(line.Text) && !r.awaitsSelect() {
		if err := r.end(); err != nil {
			return err
		}
	}
	var err error
	if r.open, err = r.add(r.open+string(line.Text)+"\n", line.Number); err != nil {
		return err
	}
	if len(r.text)+len(r.open) > MaxRowLength || strings.Count(r.open, "\n") > longestQuote {
		return lines.Faultf(max(r.line, 1), "the statement is longer than the limit of %d MiB, "+
			"or a quote in it does not close; check it", MaxRowLength>>20)
	}
	return nil
}

// finish ends the last statement, which needs no semicolon.
func (r *statementReader) finish() error {
	if r.open != "" {
		return lines.Faultf(max(r.line, 1), "a quote or comment that opens in this statement does not close; close it")
	}
	return r.end()
}

// add takes a line, and returns any quote or comment that it leaves open.
func (r *statementReader) add(text string, line int) (string, error) {
	write := func(text string) {
		if len(r.text) == 0 {
			text = strings.TrimLeft(text, " \t\n")
			r.line = line
		}
		r.text = append(r.text, text...)
	}
	for stretch, kind := range pgsql.Stretches(text) {
		switch kind {
		case pgsql.Unclosed:
			write("") // notes the line, if the statement starts here
			return stretch, nil
		case pgsql.Comment:
			write(" ")
		case pgsql.Quoted:
			write(stretch)
		case pgsql.Code:
			for i, part := range strings.Split(stretch, ";") {
				if i > 0 {
					if err := r.end(); err != nil {
						return "", err
					}
				}
				write(strings.ReplaceAll(part, "\n", " "))
				r.brackets += strings.Count(part, "(") - strings.Count(part, ")")
			}
		}
	}
	return "", nil
}

// beforeSelect matches a statement that a SELECT may go on with: one that starts with a
// word such as WITH, or so far ends with one such as UNION.
var beforeSelect = regexp.MustCompile(
	`(?is)^(with|insert|create|explain)\b|\b(union|intersect|except|all|distinct)\s*$`)

func (r *statementReader) awaitsSelect() bool { return beforeSelect.Match(r.text) }

// end makes a row of the statement so far, unless that is empty.
func (r *statementReader) end() error {
	text := trim(r.text)
	r.text = r.text[:0]
	r.brackets = 0
	if len(text) == 0 {
		return nil
	}
	r.out.addCell(cell{text: text})
	return r.out.endRow(r.line)
}
