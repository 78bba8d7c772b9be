//go:build unix

package plugins_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/selfit-dev/selfit/conformance"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/plugins"
	"github.com/selfit-dev/selfit/workload"
)

func wantFault(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("got no error, want one with %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q:\n%v", part, err)
		}
	}
}

func TestFaultsAtStart(t *testing.T) {
	file := func(text string, mode os.FileMode) string {
		path := filepath.Join(t.TempDir(), "plugin")
		must(t, os.WriteFile(path, []byte(text), mode))
		return path
	}
	talking := func(body string) string { return script(t, fmt.Sprintf("echo %q >&2\n%s", lastWords, body)) }
	tests := []struct {
		name, path string
		want       []string
	}{
		{"missing", filepath.Join(t.TempDir(), "absent"), []string{"no such file"}},
		{"folder", t.TempDir(), []string{"cannot be run"}},
		{"not executable", file("#!/bin/sh\n", 0o644), []string{"cannot be run", "permission denied"}},
		{"not a program", file("a,b\n", 0o755), []string{"cannot be run"}},
		{"no interpreter", file("#!/no/such/python\n", 0o755), []string{"interpreter is missing"}},
		{"exits in silence", script(t, ""), []string{"ended unexpectedly (exit status 0)"}},
		{"crashes", talking("kill -s SEGV $$"), []string{"segmentation fault", lastWords}},
		{"prints first", talking("echo hello; exec " + playing(t, "rect")), []string{`printed "hello" instead of a handshake`, lastWords}},
		{"prints half a line", talking("printf usage"), []string{`printed "usage"`, lastWords}},
		{"prints without end", talking("exec cat /dev/zero"), []string{"instead of a handshake"}},
		{"wrong version", talking(`echo "1|2|unix|$PLUGIN_UNIX_SOCKET_DIR/s|grpc"; exec sleep 60`), []string{`protocol version "2"`, lastWords}},
		{"net/rpc", talking(`echo "1|1|unix|$PLUGIN_UNIX_SOCKET_DIR/s|netrpc"; exec sleep 60`), []string{"does not end in |grpc", lastWords}},
		{"no socket", talking(`echo "1|1|unix|$PLUGIN_UNIX_SOCKET_DIR/s|grpc"; exec sleep 60`), []string{"no such file", lastWords}},
		{"other service", playing(t, "raw-no-service"), []string{"unknown service", lastWords}},
		{"bad name", playing(t, "raw-bad-name"), []string{"cannot name a family", lastWords}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			sockets := ownTempDir(t)
			_, err := plugins.Start(t.Context(), test.path, plugins.Options{})
			wantFault(t, err, append(test.want, test.path)...)
			wantEmpty(t, sockets)
		})
	}
}

// exercise makes each call once, and returns the first error.
func exercise(ctx context.Context, plugin *plugins.Plugin) error {
	family, err := readTwoBoxes(ctx, plugin)
	if err != nil {
		return err
	}
	middle := core.Points{Dim: 1, Coords: []float64{1.5}}
	if _, err := family.Contains(ctx, nil, middle); err != nil {
		return err
	}
	if _, err := family.Sample(ctx, []core.Draw{{Range: 0, Count: 2}}, 1); err != nil {
		return err
	}
	if _, err := family.Deepest(ctx, core.DepthQuery{Weights: []float64{1, 1}, Hints: middle, Prove: true}); err != nil {
		return err
	}
	if _, err := decompose(ctx, family, nil); err != nil {
		return err
	}
	cutter, _ := core.As[core.LineCutter](family)
	if _, err := cutter.CutLine(ctx, nil, nil, middle.At(0), 0); err != nil {
		return err
	}
	classifier, _ := core.As[core.BoxClassifier](family)
	return classifier.ClassifyBox(ctx, make([]core.Side, 1), []int{0}, []core.Interval{core.Everything()})
}

func TestFaultsInAnswers(t *testing.T) {
	for role, want := range map[string][]string{
		"panic":                  {"Contains: it ended unexpectedly (exit status 2)", "panic: out of cheese"},
		"exit":                   {"exit status 7", "printed to standard output"},
		"wrong-count":            {"Read: it made 3 ranges of 2 records"},
		"nan-window":             {"Read:", "window {NaN"},
		"small-matrix":           {"Contains:", "2 ranges by 1 points, not 1 by 1"},
		"nil-matrix":             {"Contains:", "neither a matrix nor an error"},
		"nil-family":             {"Read: it returned neither a family nor an error"},
		"raw-short-bits":         {"Contains:", "15 bytes, not 2 rows of 8"},
		"padding":                {"Contains:", "past the last point"},
		"raw-padding":            {"Contains: it set bits beyond"},
		"nan-sample":             {"Sample: the point [NaN] is not in the domain"},
		"many-samples":           {"Sample: it gave 3 points for a draw of 2"},
		"few-draws":              {"Sample: it answered 0 of 1 draws"},
		"nan-depth":              {"Deepest: its depth is NaN"},
		"nan-bound":              {"its bound NaN"},
		"nan-point":              {"Deepest: the point [NaN] is not in the domain"},
		"long-point":             {"Deepest: its point has 2 coordinates, not 1"},
		"outside-domain":         {"Deepest: the point [4] is not in the domain"},
		"false-depth":            {"claims a depth of 2 at [0], but its Contains gives 1"},
		"low-bound":              {"its bound 1.5 is below the depth 2"},
		"beaten-by-hint":         {"its bound 1 is below the depth 2 at [1.5]"},
		"few-products":           {"Decompose: it answered for 1 of 2 ranges"},
		"foreign-axis":           {"Decompose: range 0: product 0 has a factor for axis 1"},
		"nan-interval":           {"Decompose: range 0:", "{0 NaN}"},
		"declined-with-products": {"Decompose:", "declined, but has products"},
		"wide-product":           {"Decompose: [2.5] is in 1 products of range 0, but its Contains says false"},
		"lost-product":           {"is in 0 products of range 0, but its Contains says true"},
		"repeated-product":       {"is in 2 products of range 0"},
		"raw-huge-count":         {"Decompose: it counted 2147483647 products, and sent 0"},
		"raw-negative-count":     {"Decompose: it counted", "products, and sent 0"},
		"raw-odd-ends":           {"Decompose:", "and 1 ends"},
		"raw-spare-factor":       {"Decompose: it counted 0 factors, and sent 1"},
		"bad-side":               {"ClassifyBox: 9 is no side"},
		"nan-span":               {"CutLine:", "holds no number"},
		"foreign-span":           {"CutLine:", "range 5, which was not asked for"},
	} {
		t.Run(role, func(t *testing.T) {
			t.Parallel()
			path := playing(t, role)
			err := exercise(t.Context(), start(t, path, plugins.Options{}))
			wantFault(t, err, append(want, path, lastWords)...)
			if role != "panic" && strings.Contains(fmt.Sprint(err), "goroutine") {
				t.Errorf("the error has a stack trace:\n%v", err)
			}
		})
	}
}

// The host's 0.1 + 0.2 + 0.3 is 0.6000000000000001, and 0.3 + 0.2 + 0.1 is 0.6. A plugin
// that rounds in its own way has neither a false depth nor a beaten bound.
func TestRoundingInADepthIsNoFault(t *testing.T) {
	weights := []float64{0.1, 0.2, 0.3}
	table := &core.Table{Header: []string{"a_min", "a_max"}, Rows: [][]string{{"0", "2"}, {"1", "3"}, {"1", "2"}}}
	for _, role := range []string{"sums-backwards", "fixed-point"} {
		t.Run(role, func(t *testing.T) {
			plugin := start(t, playing(t, role), plugins.Options{})
			family, err := plugin.Kind().Read(t.Context(), table, core.ReadOptions{})
			must(t, err)
			answer, err := family.Deepest(t.Context(), core.DepthQuery{Weights: weights, Prove: true})
			must(t, err)
			if hostSum := weights[0] + weights[1] + weights[2]; answer.Bound >= hostSum {
				t.Errorf("the bound %v is not below the host's sum %v, so no rounding was tested", answer.Bound, hostSum)
			}
		})
	}
}

func TestAFaultInOneRangeGetsItsLine(t *testing.T) {
	file, err := workload.Read(t.Context(), "w.csv", strings.NewReader("a_min,a_max\n0,2\n\n1,3\n"), workload.Options{})
	must(t, err)
	family, err := start(t, playing(t, "blames-a-range"), plugins.Options{}).Kind().Read(t.Context(), file, core.ReadOptions{})
	must(t, err)
	_, err = family.Contains(t.Context(), nil, core.Points{Dim: 1, Coords: []float64{1}})
	wantFault(t, err, "w.csv:4: plugin ", "Contains: range 2: out of cheese")
}

func TestFaultsInRandomRanges(t *testing.T) {
	space := core.Space{{Name: "a", Domain: core.Everything(), Nullable: true}}
	random := func(role string, cell float64) error {
		_, err := start(t, playing(t, role), plugins.Options{}).Kind().Random(t.Context(), space, core.Points{Dim: 1, Coords: []float64{cell}}, 1, 1)
		return err
	}
	must(t, random("centred-on-a-row", 1e300))
	wantFault(t, random("centred-on-a-row", core.Null), "Random: range 1", "took a missing cell for a value")
	wantFault(t, random("nil-table", 0), "Random: it returned neither a table nor an error")
}

func TestTheSuiteSkipsTheRestOnceAPluginHasStopped(t *testing.T) {
	for role, want := range map[string]string{"hang": "gave no answer", "exit": "exit status 7"} {
		t.Run(role, func(t *testing.T) {
			t.Parallel()
			kind := start(t, playing(t, role), plugins.Options{Timeout: 2 * time.Second}).Kind()
			results, err := conformance.Run(t.Context(), kind, conformance.Options{})
			must(t, err)
			if first := results[1]; first.Verdict != conformance.Failed || !strings.Contains(first.Reason, want) {
				t.Errorf("the first check of Contains gave %+v", first)
			}
			for _, result := range results[2:] {
				if result.Verdict != conformance.Skipped {
					t.Errorf("a later check gave %+v", result)
				}
			}
		})
	}
}

func TestHangs(t *testing.T) {
	impatient := plugins.Options{Timeout: 2 * time.Second}
	for name, path := range map[string]string{
		"before the handshake": script(t, fmt.Sprintf("echo %q >&2; exec sleep 60", lastWords)),
		"after the handshake":  playing(t, "raw-mute"),
		"in a call":            playing(t, "hang"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			plugin, err := plugins.Start(t.Context(), path, impatient)
			if err == nil {
				defer plugin.Close()
				err = exercise(t.Context(), plugin)
			}
			wantFault(t, err, path, "gave no answer for 2", "SELFIT_PLUGIN_TIMEOUT", lastWords)
		})
	}
	t.Run("a long proof is no hang", func(t *testing.T) {
		t.Parallel()
		must(t, exercise(t.Context(), start(t, playing(t, "long-proof"), impatient)))
	})
	t.Run("an idle plugin is not hung", func(t *testing.T) {
		t.Parallel()
		plugin := start(t, playing(t, "rect"), impatient)
		time.Sleep(impatient.Timeout * 3 / 2)
		must(t, exercise(t.Context(), plugin))
	})
}

func TestContextEndsAHang(t *testing.T) {
	patient := plugins.Options{Timeout: -1}
	sockets := ownTempDir(t)
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := plugins.Start(ctx, script(t, "exec sleep 600"), patient); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("Start gave %v, want the context's error", err)
	}
	wantEmpty(t, sockets)

	plugin := start(t, playing(t, "hang"), patient)
	ctx, cancel = context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if err := exercise(ctx, plugin); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a call gave %v, want the context's error", err)
	}
	plugin.Close()
	wantEmpty(t, sockets)
	wantFault(t, exercise(t.Context(), plugin), "has been closed")
}

func TestOnlyThePrivateSocketIsDialed(t *testing.T) {
	for network, address := range map[string]string{"tcp": "127.0.0.1:0", "unix": filepath.Join(ownTempDir(t), "open")} {
		listener, err := net.Listen(network, address)
		must(t, err)
		dialed := make(chan bool)
		go func() {
			_, err := listener.Accept()
			dialed <- err == nil
		}()
		path := script(t, fmt.Sprintf("echo '1|1|%s|%s|grpc'; exec sleep 60", network, listener.Addr()))
		_, err = plugins.Start(t.Context(), path, plugins.Options{})
		wantFault(t, err, "may be open to other users")
		must(t, listener.Close())
		if <-dialed {
			t.Errorf("the host dialed the %s listener", network)
		}
	}
}

func TestErrorShowsOnlyTheEndOfStandardError(t *testing.T) {
	path := script(t, `i=0; while [ $i -lt 5000 ]; do echo "line $i." >&2; i=$((i+1)); done; printf '\033[2Jbye' >&2; exit 1`)
	_, err := plugins.Start(t.Context(), path, plugins.Options{})
	wantFault(t, err, "line 4999.", "bye")
	if text := err.Error(); strings.Contains(text, "line 4900.") || strings.Contains(text, "\033") {
		t.Errorf("the error is too long, or has a terminal escape:\n%s", text)
	}
}
