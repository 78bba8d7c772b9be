package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/selfit-dev/selfit/internal/testaid/pythontest"
)

const (
	diamondExample  = repositoryRoot + "/examples/plugins/diamond/selfit-family-diamond"
	diamondWorkload = repositoryRoot + "/examples/plugins/diamond/workload.csv"
	// releasedDiamond is the folder that the first release told authors to copy. It must never change.
	releasedDiamond = "testdata/released-diamond/selfit-family-diamond"
)

func TestPythonDiamonds(t *testing.T) {
	pythontest.Need(t)
	t.Parallel()
	for _, plugin := range []string{diamondExample, releasedDiamond} {
		execSelfit(t, "", "conform", "--plugin", plugin)
		execSelfit(t, "", "fit", diamondWorkload, "--plugin", plugin, "-o", filepath.Join(t.TempDir(), "model.json"),
			"--require-certificate", "--columns", "east,north", "--domain", "east=-2:2")
	}
}

func TestPythonProvesAContradiction(t *testing.T) {
	pythontest.Need(t)
	t.Parallel()
	// The second diamond lies in the first, yet has 0.2 more, so the mean miss is at least 0.1.
	const nested = "x,y,radius,selectivity\n0,0,3,0.4\n1,0,1,0.6\n"
	summary := execSelfit(t, nested, "fit", "-", "--plugin", diamondExample, "-o", filepath.Join(t.TempDir(), "model.json"), "--require-certificate")
	if !regexp.MustCompile(`lower bound +(0\.099|0\.1 )`).MatchString(summary) {
		t.Errorf("the fit printed:\n%s", summary)
	}
}

func TestTheManualsPythonPluginFits(t *testing.T) {
	pythontest.Need(t)
	t.Parallel()
	script := regexp.MustCompile("(?s)```python\n#![^\n]*(.*?)```").FindStringSubmatch(readText(t, repositoryRoot+"/README.md"))[1]
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(repositoryRoot+"/plugins/python")); err != nil {
		t.Fatal(err)
	}
	plugin := filepath.Join(dir, "plugin")
	if err := os.WriteFile(plugin, []byte("#!"+pythontest.Interpreter+script), 0o755); err != nil {
		t.Fatal(err)
	}
	execSelfit(t, "", "fit", diamondWorkload, "--plugin", plugin, "-o", filepath.Join(dir, "model.json"), "--require-certificate")
}

func TestNewPythonPluginPassesAsWritten(t *testing.T) {
	pythontest.Need(t)
	t.Parallel()
	project := filepath.Join(t.TempDir(), "my project")
	execSelfit(t, "", "plugin", "new", "ring-2", "--lang", "python", "--dir", project)
	tests := exec.CommandContext(t.Context(), pythontest.Interpreter, "-m", "unittest")
	tests.Dir = project
	if output, err := tests.CombinedOutput(); err != nil || !strings.Contains(string(output), "Ran 2 tests") {
		t.Fatalf("%v\n%s", err, output)
	}

	// Random ranges on a table's own columns are a workload that needs no further flag.
	plugin, model := filepath.Join(project, "selfit-family-ring-2"), filepath.Join(project, "model.json")
	labelled := execSelfit(t, "", "label", repositoryRoot+"/examples/airports.csv", "--plugin", plugin, "--random", "10", "--columns", "longitude,latitude")
	if !strings.HasPrefix(labelled, "longitude,latitude,inner,outer,") {
		t.Errorf("label printed:\n%s", labelled)
	}
	execSelfit(t, labelled, "fit", "-", "--plugin", plugin, "-o", model, "--require-certificate")
	if !strings.Contains(readText(t, model), `"ring-2"`) {
		t.Error("the model does not name the new family")
	}
}

// BenchmarkDiamonds fits 200 ranges with one family in each language. Noisy labels contradict
// one another, so their fit needs proofs.
func BenchmarkDiamonds(b *testing.B) {
	pythontest.Need(b)
	inGo := filepath.Join(b.TempDir(), "diamond-go")
	goTool(b, ".", "build", "-o", inGo, "./testdata/diamond-go")
	for _, noise := range []float64{0, 0.05} {
		labelled := randomDiamonds(200, noise)
		for _, plugin := range []struct{ language, path string }{{"go", inGo}, {"python", diamondExample}} {
			b.Run(fmt.Sprintf("noise=%v/%s", noise, plugin.language), func(b *testing.B) {
				var cpu time.Duration // of selfit and the plugin together
				for seed := 1; b.Loop(); seed++ {
					fit := exec.CommandContext(b.Context(), "selfit", "fit", "-", "--plugin", plugin.path,
						"--seed", fmt.Sprint(seed), "--require-certificate", "-o", filepath.Join(b.TempDir(), "model.json"))
					fit.Stdin = strings.NewReader(labelled)
					if output, err := fit.CombinedOutput(); err != nil {
						b.Fatalf("%v\n%s", err, output)
					}
					cpu += fit.ProcessState.UserTime() + fit.ProcessState.SystemTime()
				}
				b.ReportMetric(cpu.Seconds()/float64(b.N), "cpu-s/op")
			})
		}
	}
}

// randomDiamonds returns a workload on a table of six clusters.
func randomDiamonds(count int, noise float64) string {
	random := rand.New(rand.NewPCG(1, 0))
	rows := make([][2]float64, 20_000)
	for i := range rows {
		cluster := i % 6
		rows[i] = [2]float64{float64(17*cluster) + 6*random.NormFloat64(), float64(37*cluster%100) + 6*random.NormFloat64()}
	}
	var text strings.Builder
	text.WriteString("x,y,radius,selectivity\n")
	for _, centre := range rows[:count] {
		radius, inside := 1+29*random.Float64(), 0.0
		for _, row := range rows {
			if math.Abs(row[0]-centre[0])+math.Abs(row[1]-centre[1]) <= radius {
				inside++
			}
		}
		selectivity := inside/float64(len(rows)) + noise*random.NormFloat64()
		fmt.Fprintf(&text, "%v,%v,%v,%v\n", centre[0], centre[1], radius, min(max(selectivity, 0), 1))
	}
	return text.String()
}
