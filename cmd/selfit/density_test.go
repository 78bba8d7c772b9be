package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

// The example in Python must give what selfit does: in tails, on unasked values, on whole numbers,
// and where the points have a share.
func TestTheExampleInPythonEvaluatesADensity(t *testing.T) {
	t.Run("mixture", func(t *testing.T) { tryTheExampleInPython(t, "--smooth=false") })
	t.Run("network", func(t *testing.T) { tryTheExampleInPython(t, "--smooth=true") })
}

func tryTheExampleInPython(t *testing.T, flag string) {
	t.Helper()
	python, err := exec.LookPath("python3")
	if err != nil || testing.Short() {
		t.Skip("it runs python3")
	}
	code := readText(t, filepath.Join(repositoryRoot, "examples/read_model.py"))
	dir := t.TempDir()
	path, workload := filepath.Join(dir, "m.json"), "where,rows,total_rows\nprice <= 20.5 AND n > 3,300,1000\nprice > 60,200,1000\nn < -5,100,1000\nn IS NULL,50,1000\n"
	for k := range 8 {
		workload += fmt.Sprintf("price = %d.99,5,1000\nn = %d AND price > 10,8,1000\n", 7*k, 5*k)
	}
	fit := exec.CommandContext(t.Context(), "selfit", "fit", "-", "--family", "sql", "--density", flag, "--max-points", "300", "-o", path)
	fit.Stdin = strings.NewReader(workload)
	if output, err := fit.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	if err := os.WriteFile(path, []byte(strings.Replace(readText(t, path), `"point_share":0,`, `"point_share":0.25,`, 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	m, err := model.Load(path)
	if err != nil {
		t.Fatal(err)
	}

	rng, estimator := rand.New(rand.NewPCG(1, 1)), model.NewEstimator(m)
	var (
		boxes []map[string][2]float64
		want  []float64
	)
	for range 60 {
		named, box := map[string][2]float64{}, []core.Interval{core.Everything(), core.Everything()}
		for j, axis := range m.Space {
			if low := axis.Nearest(120*rng.Float64() - 30); rng.IntN(4) > 0 {
				box[j] = core.Interval{Min: low, Max: axis.Nearest(low + float64(rng.IntN(3))*40*rng.Float64())}
				named[axis.Name] = [2]float64{box[j].Min, box[j].Max}
			}
		}
		boxes, want = append(boxes, named), append(want, estimator.Estimate(box))
	}
	input, err := json.Marshal(boxes)
	if err != nil {
		t.Fatal(err)
	}
	driver := "\nimport json, sys\nmodel = json.load(open(sys.argv[1]))\nprint(json.dumps([estimate(model, box) for box in json.loads(sys.argv[2])]))"
	output, err := exec.CommandContext(t.Context(), python, "-c", code+driver, path, string(input)).CombinedOutput()
	var got []float64
	if err != nil || json.Unmarshal(output, &got) != nil || len(got) != len(want) {
		t.Fatalf("%v\n%s", err, output)
	}
	for i := range want {
		if math.Abs(got[i]-want[i]) > 1e-12 {
			t.Errorf("%v: Python gives %v, and selfit %v", boxes[i], got[i], want[i])
		}
	}
}
