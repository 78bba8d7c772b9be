package sheet

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"strings"
)

// An .xlsx file is a zip archive of XML parts (ECMA-376). The parts with the cells are read as
// streams. A library that builds their trees takes a kilobyte for each cell, and so runs out of
// memory long before it can be asked how many there are.

// Limits of a workbook.
const (
	// maxWorkbookBytes limits the file, the parts that are unpacked, and the text of the cells.
	maxWorkbookBytes = 256 << 20
	maxWorkbookCells = 20_000_000
	// maxIndexBytes limits each part that lists the sheets or the styles, which is held whole.
	maxIndexBytes = 32 << 20
)

var errLargeWorkbook = fmt.Errorf("the workbook is past the limit of %d MiB unpacked, or of %d cells; "+
	"save the sheet as CSV", maxWorkbookBytes>>20, maxWorkbookCells)

// fromWorkbook turns the first visible sheet with data of an .xlsx file into CSV, with a line
// for each row, and sets the dialect. Any other file is passed on as it is.
func fromWorkbook(ctx context.Context, r io.Reader, options *Options) (io.Reader, error) {
	const zipMagic = "PK\x03\x04"
	in := bufio.NewReader(r)
	// A failure to peek comes back with the next read.
	if start, _ := in.Peek(len(zipMagic)); string(start) != zipMagic {
		return in, nil
	}
	text, err := firstSheet(ctx, in, options.Warn)
	if errors.Is(err, errLargeWorkbook) || ctx.Err() != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	if err != nil {
		return nil, fmt.Errorf("this is a spreadsheet or a zip archive, but no readable .xlsx file (%.100q); "+
			"save the sheet as CSV, or unpack it", err.Error())
	}
	options.Encoding = ""
	options.Delimiter = ','
	options.Decimal = '.'
	return text, nil
}

func firstSheet(ctx context.Context, r io.Reader, warn func(string)) (io.Reader, error) {
	book, err := openWorkbook(ctx, r)
	if err != nil {
		return nil, err
	}
	for _, entry := range book.Sheets {
		if entry.State != "" && entry.State != "visible" {
			continue
		}
		text, err := book.readWorksheet(ctx, book.targets[entry.ID])
		if err != nil {
			return nil, err
		}
		if text.width == 0 {
			continue
		}
		if len(book.Sheets) > 1 && warn != nil {
			warn(fmt.Sprintf("reading only the sheet %q, of %d", entry.Name, len(book.Sheets)))
		}
		return text, nil
	}
	return nil, errors.New("it has no sheet with data")
}

// workbook is what the sheets of a file share. Its exported fields are decoded from the main part.
type workbook struct {
	Properties struct {
		From1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		ID    string `xml:"id,attr"`
	} `xml:"sheets>sheet"`

	// parts has the archive's files by their names in lower case.
	parts map[string]*zip.File
	// unpacked counts the bytes of the parts that have been opened.
	unpacked uint64
	// targets names the part that each sheet's ID, or a kind such as "styles", stands for.
	targets map[string]string
	texts   sharedTexts
	// showsDate says of each style whether its numbers are dates.
	showsDate []bool
}

func openWorkbook(ctx context.Context, r io.Reader) (*workbook, error) {
	packed, err := io.ReadAll(io.LimitReader(r, maxWorkbookBytes+1))
	if err != nil {
		return nil, err
	}
	if len(packed) > maxWorkbookBytes {
		return nil, errLargeWorkbook
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return nil, err
	}
	b := &workbook{parts: make(map[string]*zip.File)}
	for _, part := range archive.File {
		b.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	top, err := b.relationsOf("")
	if err != nil {
		return nil, err
	}
	main := top["officeDocument"]
	if err := b.decode(main, b); err != nil {
		return nil, err
	}
	if b.targets, err = b.relationsOf(main); err != nil {
		return nil, err
	}
	if err := b.readStyles(); err != nil {
		return nil, err
	}
	return b, b.readSharedTexts(ctx)
}

// open starts on a part. The archive fails a part that is longer than it declares, so that a
// file past the limit is refused before it is unpacked.
func (b *workbook) open(name string, limit uint64) (*xml.Decoder, error) {
	part := b.parts[strings.ToLower(name)]
	if part == nil {
		return nil, fmt.Errorf("it lacks the part %s", name)
	}
	b.unpacked += part.UncompressedSize64
	if part.UncompressedSize64 > limit || b.unpacked > maxWorkbookBytes {
		return nil, errLargeWorkbook
	}
	content, err := part.Open() // it is in memory, and need not be closed
	if err != nil {
		return nil, err
	}
	return xml.NewDecoder(content), nil
}

func (b *workbook) decode(name string, into any) error {
	decoder, err := b.open(name, maxIndexBytes)
	if err != nil {
		return err
	}
	return decoder.Decode(into)
}

// relationsOf returns the names of the parts that a part refers to, both by ID and by kind.
func (b *workbook) relationsOf(name string) (map[string]string, error) {
	var list struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		}
	}
	folder, file := path.Split(name)
	if err := b.decode(folder+"_rels/"+file+".rels", &list); err != nil {
		return nil, err
	}
	targets := make(map[string]string)
	for _, relation := range list.Relationship {
		target, absolute := strings.CutPrefix(relation.Target, "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		targets[relation.ID] = target
		targets[path.Base(relation.Type)] = target
	}
	return targets, nil
}

// formatLiterals matches what a number format shows as it is, or uses for colours.
var formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|\\.`)

func (b *workbook) readStyles() error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Styles []format `xml:"cellXfs>xf"`
	}
	name, ok := b.targets["styles"]
	if !ok {
		return nil
	}
	if err := b.decode(name, &styles); err != nil {
		return err
	}
	custom := make(map[int]bool)
	for _, f := range styles.Custom {
		custom[f.ID] = strings.ContainsAny(formatLiterals.ReplaceAllString(f.Code, ""), "yYdD") // a year or a day
	}
	for _, style := range styles.Styles {
		isDate, isCustom := custom[style.ID]
		b.showsDate = append(b.showsDate, isDate || !isCustom && isBuiltInDate(style.ID))
	}
	return nil
}

// isBuiltInDate knows the numbers of Excel's own formats for dates.
func isBuiltInDate(n int) bool {
	western := (14 <= n && n <= 17) || n == 22
	eastAsian := (27 <= n && n <= 31) || n == 36 || (50 <= n && n <= 58)
	return western || eastAsian
}
