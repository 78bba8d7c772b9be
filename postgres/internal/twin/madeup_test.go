package twin

import "testing"

func TestMadeUpValuesAreOfTypesInTheTable(t *testing.T) {
	for name := range madeUpValues {
		if !isStandard(name) || !isStandard("_"+name) {
			t.Errorf("%s is not a built-in type of pgsql's table", name)
		}
	}
	// Every server has tid, but the twin has no values for it.
	for _, name := range []string{"tid", "citext", "mood", ""} {
		if isStandard(name) {
			t.Errorf("%q is taken for a standard type", name)
		}
	}
}
