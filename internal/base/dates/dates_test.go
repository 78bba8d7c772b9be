package dates

import (
	"errors"
	"testing"
)

func TestToISO(t *testing.T) {
	for _, c := range []struct {
		text  string
		order Order
		want  string
		err   error
	}{
		{"2020-03-01T10:00:00.5Z", Unknown, "2020-03-01T10:00:00.5Z", nil},
		{"2020/3/1", Unknown, "2020-03-01", nil},
		{"2020-03-01 10:00:00 UTC", Unknown, "2020-03-01 10:00:00+00", nil},
		{"01/03/2020", Unknown, "", ErrAmbiguous},
		{"01/03/2020", DayFirst, "2020-03-01", nil},
		{"01-03-2020", MonthFirst, "2020-01-03", nil},
		{"03/03/2020", Unknown, "2020-03-03", nil},
		{"25/03/2020 9:05", Unknown, "2020-03-25 09:05:00", nil},
		{"3/25/2020 12:05:07 AM", Unknown, "2020-03-25 00:05:07", nil},
		{"3/25/2020 1:05 pm +02:00", Unknown, "2020-03-25 13:05:00+02:00", nil},
		{"01.03.2020", Unknown, "2020-03-01", nil},
		{"1 March 2020", MonthFirst, "2020-03-01", nil},
		{"Mar 1, 2020", DayFirst, "2020-03-01", nil},
		{"Sun Mar 01 14:30:00.25 2020", Unknown, "2020-03-01 14:30:00.25", nil},
		{"25/03/2020", MonthFirst, "", ErrNotDate},
		{"30/02/2020", Unknown, "", ErrNotDate},
		{"01/03/20", DayFirst, "", ErrNotDate},
		{"1 Mar 2020 10:00 CST", Unknown, "", ErrNotDate},
		{"1.2.3", Unknown, "", ErrNotDate},
	} {
		if got, err := ToISO(c.text, c.order); got != c.want || !errors.Is(err, c.err) {
			t.Errorf("%q: got %q, %v; want %q, %v", c.text, got, err, c.want, c.err)
		}
	}
}

func FuzzToISO(f *testing.F) {
	f.Add("Sun 01/03/2020 2:30 pm +02", uint8(DayFirst))
	f.Fuzz(func(t *testing.T, text string, order uint8) {
		if iso, err := ToISO(text, Order(order%3)); err == nil && !IsISO(iso) {
			t.Fatalf("%q is not ISO", iso)
		}
	})
}
