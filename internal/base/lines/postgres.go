package lines

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
)

// postgresEncodings has PostgreSQL's names for the encodings other than UTF-8. Those that Go
// cannot read are nil.
var postgresEncodings = map[string]encoding.Encoding{
	"LATIN1": charmap.ISO8859_1, "LATIN2": charmap.ISO8859_2, "LATIN3": charmap.ISO8859_3, "LATIN4": charmap.ISO8859_4,
	"LATIN5": charmap.ISO8859_9, "LATIN6": charmap.ISO8859_10, "LATIN7": charmap.ISO8859_13, "LATIN8": charmap.ISO8859_14,
	"LATIN9": charmap.ISO8859_15, "LATIN10": charmap.ISO8859_16,
	"ISO_8859_5": charmap.ISO8859_5, "ISO_8859_6": charmap.ISO8859_6,
	"ISO_8859_7": charmap.ISO8859_7, "ISO_8859_8": charmap.ISO8859_8,
	"WIN866": charmap.CodePage866, "WIN874": charmap.Windows874, "WIN1250": charmap.Windows1250,
	"WIN1251": charmap.Windows1251, "WIN1252": charmap.Windows1252, "WIN1253": charmap.Windows1253,
	"WIN1254": charmap.Windows1254, "WIN1255": charmap.Windows1255, "WIN1256": charmap.Windows1256,
	"WIN1257": charmap.Windows1257, "WIN1258": charmap.Windows1258,
	"KOI8R":  charmap.KOI8R,
	"KOI8U":  &corrected{charmap.KOI8U, map[rune]rune{'ў': '╝', 'Ў': '╬'}},
	"EUC_JP": &corrected{japanese.EUCJP, map[rune]rune{'¦': '￤'}},
	"EUC_CN": &corrected{simplifiedchinese.GBK, map[rune]rune{'·': '・', '—': '―'}},
	"SJIS":   japanese.ShiftJIS, "EUC_KR": korean.EUCKR, "UHC": korean.EUCKR,
	"GBK": simplifiedchinese.GBK, "GB18030": simplifiedchinese.GB18030,
	"BIG5":   traditionalchinese.Big5,
	"EUC_TW": nil, "EUC_JIS_2004": nil, "SHIFT_JIS_2004": nil, "JOHAB": nil, "MULE_INTERNAL": nil,
}

// corrected is an encoding of which PostgreSQL reads a few characters otherwise than the web does.
type corrected struct {
	encoding.Encoding
	instead map[rune]rune
}

func (c *corrected) NewDecoder() *encoding.Decoder {
	correct := runes.Map(func(r rune) rune { return cmp.Or(c.instead[r], r) })
	return &encoding.Decoder{Transformer: transform.Chain(c.Encoding.NewDecoder(), correct)}
}

// database reads what came from a database whose encoding is not UTF-8. The server logs in that
// encoding, but psql and a cloud's log service mostly convert to UTF-8, so a line may be in either.
type database struct {
	name    string
	charset encoding.Encoding // or nil
	warn    func(message string)
	// unconverted says that an earlier line was not UTF-8, and warned that one could be read both ways.
	unconverted, warned bool
}

// newDatabase returns nil unless the options name a database's encoding.
func newDatabase(options Options) *database {
	charset, known := postgresEncodings[options.DatabaseEncoding]
	if !known {
		return nil
	}
	return &database{name: options.DatabaseEncoding, charset: charset, warn: options.Warn}
}

// toUTF8 converts a line, unless it seems to have been. In an encoding that Go cannot read, it stays as it is.
func (d *database) toUTF8(text []byte, number int) []byte {
	if d.charset == nil || !bytes.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		return text
	}
	d.unconverted = d.unconverted || !utf8.Valid(text)
	// A decoder never fails, but writes U+FFFD.
	decoded, _ := d.charset.NewDecoder().Bytes(text)
	if d.unconverted || !bytes.ContainsRune(decoded, utf8.RuneError) && !d.canHold(text) {
		return decoded
	}
	if !d.warned && d.warn != nil {
		d.warn(fmt.Sprintf("line %d is read as UTF-8, though the database's encoding is %s; "+
			"if the file is as the server wrote it, pass --encoding %[2]s", number, d.name))
	}
	d.warned = true
	return text
}

// canHold reports whether the database could have given some UTF-8. The bytes of ÓŁ in LATIN2
// are also the UTF-8 of ӣ, which LATIN2 lacks. The lines and arrows of psql's tables do not count.
func (d *database) canHold(text []byte) bool {
	const firstArrow, lastBox = '\u2190', '\u257F'
	fromServer := strings.Map(func(r rune) rune {
		if firstArrow <= r && r <= lastBox || r == '…' {
			return -1
		}
		return r
	}, string(text))
	_, err := d.charset.NewEncoder().String(fromServer)
	return err == nil
}
