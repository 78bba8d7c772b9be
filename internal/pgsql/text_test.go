package pgsql

import (
	"fmt"
	"strings"
	"testing"
)

func TestStretches(t *testing.T) {
	for text, want := range map[string]string{
		`a = 'it''s' --x`:   `c<a = > q<'it''s'> c< > m<--x>`,
		`E'\'' DATE'\' "b`:  `c<E> q<'\''> c< DATE> q<'\'> c< > u<"b>`,
		`/* /* ' */ */a/*/`: `m</* /* ' */ */> c<a> u</*/>`,
		`a$b$ $1 $q$'$q$`:   `c<a$b$ $1 > q<$q$'$q$>`,
	} {
		var got []string
		for stretch, kind := range Stretches(text) {
			got = append(got, fmt.Sprintf("%c<%s>", "cqmu"[kind], stretch))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
