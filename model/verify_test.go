package model_test

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/ranges/rect"
)

// contradictory has a box with more rows than one around it, and a third that fits well.
func contradictory(t *testing.T) core.Problem {
	t.Helper()
	family, err := rect.New([]string{"age"}, []rect.Box{{{Min: 0, Max: 50}}, {{Min: 20, Max: 30}}, {{Min: 60, Max: 70}}}, core.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return core.Problem{Family: family, Selectivities: []float64{0.4, 0.6, 0.1}}
}

func verifyText(t *testing.T, text string, problem core.Problem) model.Verification {
	t.Helper()
	m, err := model.Read(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	v, err := m.Verify(t.Context(), problem)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestVerify(t *testing.T) {
	for _, loss := range []core.Loss{core.L1, core.L2, core.LInf} {
		problem := contradictory(t)
		m, err := model.Fit(t.Context(), problem, model.Settings{Settings: core.Settings{Loss: loss, MaxPoints: 200}})
		if err != nil {
			t.Fatal(err)
		}
		var file bytes.Buffer
		if err := m.Write(&file); err != nil {
			t.Fatal(err)
		}
		if v := verifyText(t, file.String(), problem); v.Faults != nil || v.Unchecked != nil || !v.Certified || v.LowerBound < 0.999999*m.LowerBound || v.DensityError == 0 {
			t.Errorf("%v: the bound is %v, and verifying gives %+v", loss, m.LowerBound, v)
		}

		for _, c := range []struct{ from, to, want string }{
			{`"lower_bound":[^,]*,"certified":true`, `"lower_bound":0.3,"certified":true`, "prove a lower bound of"},
			{`"lower_bound":[^,]*,"certified":true`, `"lower_bound":0.0001,"certified":false`, "was changed"},
			{`"dual_weights":\[-`, `"dual_weights":[`, "prove a lower bound of 0,"},
			{`"dual_weights":\[`, `"dual_weights":[1,`, "4 weights for 3 ranges"},
			{`,"dual_weights":[^}]*`, ``, "prove a lower bound of 0,"},
			{`"error":[^,]*,"lower_bound"`, `"error":0,"lower_bound"`, "the error is"},
			{`"density": \{"error":[^,]*`, `"density": {"error":0`, "the density's error is"},
		} {
			v := verifyText(t, regexp.MustCompile(c.from).ReplaceAllString(file.String(), c.to), problem)
			if !strings.Contains(strings.Join(v.Faults, "\n"), c.want) {
				t.Errorf("%v, with %s: got the faults %q, want %q", loss, c.to, v.Faults, c.want)
			}
		}

		older := regexp.MustCompile(`"proof": .*\n`).ReplaceAllString(file.String(), "")
		if v := verifyText(t, older, problem); v.Faults != nil || len(v.Unchecked) != 2 || v.Certified || v.LowerBound != 0 {
			t.Errorf("%v: a model without a proof gives %+v", loss, v)
		}

		problem.Selectivities[2] += 1e-12 // too little to show in any figure
		if v := verifyText(t, file.String(), problem); len(v.Faults) != 1 || !strings.Contains(v.Faults[0], "labels") {
			t.Errorf("%v: a changed label gives the faults %q", loss, v.Faults)
		}
	}
}

// Another machine may sum in another order, which must not fail a true model. A figure that is
// off by more than that can explain is a fault.
func TestVerifyForgivesRoundingAndNoMore(t *testing.T) {
	problem := contradictory(t)
	fitted, err := model.Fit(t.Context(), problem, model.Settings{Settings: core.Settings{MaxPoints: 200}})
	if err != nil {
		t.Fatal(err)
	}
	verify := func(m model.Model) model.Verification {
		v, err := m.Verify(t.Context(), problem)
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
	exact := verify(*fitted)
	var file bytes.Buffer
	if err := fitted.Write(&file); err != nil {
		t.Fatal(err)
	}
	for name, shift := range map[string]func(m *model.Model, by float64){
		"error": func(m *model.Model, by float64) { m.Error += by },
		"bound": func(m *model.Model, by float64) { m.LowerBound = exact.LowerBound + by },
		"gap": func(m *model.Model, by float64) {
			m.Delta = max(exact.Error, exact.DensityError) - exact.LowerBound - by
		},
		"density's error": func(m *model.Model, by float64) {
			stated := fmt.Sprintf(`"density": {"error":%v`, exact.DensityError-1000*by)
			text := regexp.MustCompile(`"density": \{"error":[^,]*`).ReplaceAllString(file.String(), stated)
			read, err := model.Read(strings.NewReader(text))
			if err != nil {
				t.Fatal(err)
			}
			*m = *read
		},
	} {
		for by, faults := range map[float64]int{1e-13: 0, 1e-8: 1} {
			m := *fitted
			shift(&m, by)
			if v := verify(m); len(v.Faults) != faults {
				t.Errorf("the %s, shifted by %v, gives the faults %q", name, by, v.Faults)
			}
		}
	}
}

// The margin that forgives a saved figure its rounding must not help the new ones to certify.
func TestVerifyCertifiesWithNoMargin(t *testing.T) {
	problem := contradictory(t)
	m, err := model.Fit(t.Context(), problem, model.Settings{Settings: core.Settings{MaxPoints: 200}, SkipDensity: true})
	if err != nil {
		t.Fatal(err)
	}
	exact, err := m.Verify(t.Context(), problem)
	if err != nil {
		t.Fatal(err)
	}
	m.Delta = exact.Error - exact.LowerBound - 1e-12
	if v, err := m.Verify(t.Context(), problem); err != nil || v.Certified {
		t.Errorf("a gap just above delta gives %+v, %v", v, err)
	}

	// Nor may weights that sum to less than 1, as a file's may by a little.
	m.Delta += 2e-12
	for k := range m.Weights {
		m.Weights[k] *= 1 - 5e-7
	}
	if v, err := m.Verify(t.Context(), problem); err != nil || v.Certified {
		t.Errorf("light weights give %+v, %v", v, err)
	}
}
