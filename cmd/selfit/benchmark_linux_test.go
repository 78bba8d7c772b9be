package main

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/selfit-dev/selfit/model"
)

// BenchmarkFolder is the body of scripts/benchmark.
func BenchmarkFolder(b *testing.B) {
	folder := os.Getenv("SELFIT_BENCH_FOLDER")
	if folder == "" {
		b.Skip("run it with scripts/benchmark FOLDER")
	}
	trains, err := filepath.Glob(filepath.Join(folder, "*.train.csv"))
	if err != nil || len(trains) == 0 {
		b.Fatalf("%s has no file named NAME.train.csv", folder)
	}
	for _, train := range trains {
		stem := strings.TrimSuffix(train, ".train.csv")
		name := filepath.Base(stem)
		b.Run(name, func(b *testing.B) {
			flags := slices.Concat(flagsFor(b, folder, name), strings.Fields(os.Getenv("SELFIT_BENCH_FLAGS")))
			if noise := os.Getenv("SELFIT_BENCH_NOISE"); noise != "" {
				train = withNoise(b, train, noise)
			}
			benchmarkFit(b, train, stem+".test.csv", flags...)
		})
	}
}

// BenchmarkSynthetic shows how a fit scales, and what a warm start saves.
func BenchmarkSynthetic(b *testing.B) {
	for _, count := range []int{1000, 10_000, 100_000, 1_000_000} {
		b.Run(strconv.Itoa(count), func(b *testing.B) { benchmarkFit(b, syntheticBoxes(b, count, 0), syntheticBoxes(b, 999, 0)) })
	}
	b.Run("cross-tab", func(b *testing.B) { benchmarkFit(b, syntheticCrossTab(b, 3000, 20), "") })
	b.Run("million-unsmoothed", func(b *testing.B) {
		benchmarkFit(b, syntheticBoxes(b, 1_000_000, 0), syntheticBoxes(b, 999, 0), "--delta=0.01", "--smooth=false")
	})
	b.Run("10000-warm", func(b *testing.B) {
		const drift = 0.005
		earlier := filepath.Join(b.TempDir(), "earlier.json")
		runSelfit(b, new(fitSummary), "fit", syntheticBoxes(b, 9000, 0), "-o", earlier)
		benchmarkFit(b, syntheticBoxes(b, 10_000, drift), syntheticBoxes(b, 999, drift), "--warm-start", earlier)
	})
}

// benchmarkFit times whole runs of selfit fit, and scores the model on unseen queries if there are any.
func benchmarkFit(b *testing.B, train, test string, flags ...string) {
	b.Helper()
	saved := filepath.Join(b.TempDir(), "model.json")
	args := slices.Concat([]string{"fit", train, "-o", saved}, flags)
	var summary fitSummary
	var peakKB int64
	for b.Loop() {
		peakKB = runSelfit(b, &summary, args...)
	}
	b.ReportMetric(0, "ns/op")
	for unit, value := range map[string]float64{
		"seconds": b.Elapsed().Seconds() / float64(b.N), "MB": float64(peakKB) / 1000, "points": float64(summary.Points),
		"gap/delta": (summary.Error - summary.LowerBound) / summary.Delta,
	} {
		b.ReportMetric(value, unit)
	}
	if test != "" {
		var unseen model.Metrics
		runSelfit(b, &unseen, "eval", saved, test)
		b.ReportMetric(unseen.RMS, "RMS")
		b.ReportMetric(unseen.Q99, "q99")
	}
	if other := os.Getenv("SELFIT_BENCH_BESIDE"); other != "" {
		b.ReportMetric(meanSeconds(b, other, args), "other-seconds")
	}
	if os.Getenv("SELFIT_BENCH_ONE_THREAD") != "" {
		b.ReportMetric(meanSeconds(b, "selfit", append(args, "--threads=1")), "one-thread-seconds")
	}
}

// meanSeconds runs a program as often as the benchmark's loop ran.
func meanSeconds(b *testing.B, program string, args []string) float64 {
	b.Helper()
	start := time.Now()
	for range b.N {
		if output, err := exec.CommandContext(b.Context(), program, args...).CombinedOutput(); err != nil {
			b.Fatalf("%s: %v\n%s", program, err, output)
		}
	}
	return time.Since(start).Seconds() / float64(b.N)
}

// runSelfit decodes a command's summary, and returns the most memory that it used.
func runSelfit[Summary any](b *testing.B, summary *Summary, args ...string) (peakKB int64) {
	b.Helper()
	cmd := exec.CommandContext(b.Context(), "selfit", append(args, "--json")...)
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(output, summary)
	}
	if err != nil {
		b.Fatal(err)
	}
	return cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
}

// flagsFor takes the family from the start of a workload's name, and further flags
// from the column flags of its row in peers.csv.
func flagsFor(b *testing.B, folder, name string) []string {
	b.Helper()
	var flags []string
	if family, _, _ := strings.Cut(name, "-"); slices.Contains(familyNames(), family) {
		flags = []string{"--family", family}
	}
	peers := filepath.Join(folder, "peers.csv")
	if _, err := os.Stat(peers); err != nil {
		return flags
	}
	rows := readRows(b, peers)
	for _, row := range rows {
		if column := slices.Index(rows[0], "flags"); column > 0 && row[0] == name {
			flags = append(flags, strings.Fields(row[column])...)
		}
	}
	return flags
}

func readRows(b *testing.B, path string) [][]string {
	b.Helper()
	file, err := os.Open(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		b.Fatal(err)
	}
	return rows
}

// writeTemporary returns the path of a new file with what write puts in it.
func writeTemporary(b *testing.B, write func(*bufio.Writer) error) string {
	b.Helper()
	file, err := os.Create(filepath.Join(b.TempDir(), "workload.csv"))
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	out := bufio.NewWriter(file)
	if err = write(out); err == nil {
		err = out.Flush()
	}
	if err != nil {
		b.Fatal(err)
	}
	return file.Name()
}

// withNoise copies a workload, adding Gaussian noise to its selectivities.
func withNoise(b *testing.B, path, size string) string {
	b.Helper()
	rows, random := readRows(b, path), rand.New(rand.NewPCG(1, 1))
	column := slices.Index(rows[0], "selectivity")
	spread, err := strconv.ParseFloat(size, 64)
	if err != nil || column < 0 {
		b.Fatalf("noise needs a size such as 0.02, not %q, and a column selectivity in %s", size, path)
	}
	for _, row := range rows[1:] {
		label, err := strconv.ParseFloat(row[column], 64)
		if err != nil {
			b.Fatal(err)
		}
		row[column] = fmt.Sprint(min(max(label+spread*random.NormFloat64(), 0), 1))
	}
	return writeTemporary(b, func(out *bufio.Writer) error { return csv.NewWriter(out).WriteAll(rows) })
}

// syntheticBoxes labels random boxes by a mix of Gaussians, moved by drift.
func syntheticBoxes(b *testing.B, count int, drift float64) string {
	b.Helper()
	bumps := []struct{ x, y, spread, mass float64 }{{0.2, 0.3, 0.02, 0.3}, {0.7, 0.6, 0.06, 0.4}, {0.5, 0.5, 0.2, 0.3}}
	random := rand.New(rand.NewPCG(uint64(count), 1))
	return writeTemporary(b, func(out *bufio.Writer) error {
		_, err := fmt.Fprintln(out, "x_min,x_max,y_min,y_max,selectivity")
		for range count {
			x, y, width, height := random.Float64(), random.Float64(), random.Float64()/2, random.Float64()/2
			var label float64
			for _, bump := range bumps {
				share := func(offset, reach float64) float64 {
					return (math.Erf((offset+reach)/bump.spread/math.Sqrt2) - math.Erf((offset-reach)/bump.spread/math.Sqrt2)) / 2
				}
				label += bump.mass * share(x-bump.x-drift, width) * share(y-bump.y, height)
			}
			_, err = fmt.Fprintf(out, "%.7f,%.7f,%.7f,%.7f,%.7f\n", x-width, x+width, y-height, y+height, label)
		}
		return err
	})
}

// syntheticCrossTab writes a long table of counts, in which each area has a size and a taste of its own.
func syntheticCrossTab(b *testing.B, areas, classes int) string {
	b.Helper()
	random := rand.New(rand.NewPCG(1, 1))
	return writeTemporary(b, func(out *bufio.Writer) error {
		_, err := fmt.Fprintln(out, "area,class,count")
		for area := range areas {
			size := 50 * math.Exp(random.NormFloat64())
			for class := range classes {
				_, err = fmt.Fprintf(out, "a%d,c%d,%.0f\n", area, class, size*math.Exp(random.NormFloat64()))
			}
		}
		return err
	})
}
