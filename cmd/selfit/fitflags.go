package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

// maxThreads is far above any use, and far below what exhausts the runtime.
const maxThreads = 1024

type fitFlags struct {
	workload workloadFlags
	settings model.Settings

	output, warmStart        string
	statistics, prior        string
	threads                  int
	timeout                  time.Duration
	smooth, density          bool
	requireCertificate, json bool

	joins bool
	keys  []string
}

func (f *fitFlags) register(cmd *cobra.Command) {
	flags, settings := cmd.Flags(), &f.settings
	flags.SortFlags = false
	flags.StringVarP(&f.output, "output", "o", "", "save the model in this `file`, or - for standard output (required)")
	choice{&settings.Loss, namesUpTo(core.LInf)}.register(cmd, "loss", "mean absolute, mean squared or largest error")
	flags.Float64Var(&settings.Delta, "delta", 0,
		"allowed distance from the optimum, in the loss's units (default 0.001 for l1, 1e-5 for l2, 0.01 for linf)")
	flags.IntVar(&settings.MaxPoints, "max-points", 0,
		"hard limit on the number of points (default 20000 or 4/delta², and more for small queries)")
	flags.BoolVar(&f.smooth, "smooth", true, "spread the mass to estimate unseen queries; --smooth=false is faster")
	flags.BoolVar(&f.density, "density", true, "also fit a density, which resolves single rows; "+
		"--smooth=false, --max-points and --prior turn it off unless this is given")
	flags.BoolVar(&settings.Calibrate, "calibrate", false,
		"cross-validate, and give estimates a correction and an interval; takes about three times as long")
	flags.StringVar(&f.statistics, "stats", "",
		"shape the density by this CSV `file` of pg_stats (default: those of --catalog)")
	flags.StringVar(&f.prior, "prior", "",
		"keep the shape of this `file` where the workload allows: a sample of rows, a table of counts or a model")
	flags.StringVar(&f.warmStart, "warm-start", "", "start from this earlier `model`, and by default use its family")
	choice{&settings.Oracle, namesUpTo(core.OracleSearch)}.register(cmd, "oracle", "how to find deepest points")
	choice{&settings.Schedule, namesUpTo(core.Theory)}.register(cmd, "schedule",
		"theory keeps the paper's constants, for tiny inputs only")
	flags.Uint64Var(&settings.Seed, "seed", 1, "one seed gives one model, at any thread count")
	flags.IntVar(&f.threads, "threads", 0, "threads to use (default all cores)")
	flags.DurationVar(&f.timeout, "timeout", 0, "save the best model so far after fitting for this long, as 30s or 5m")
	flags.BoolVar(&f.requireCertificate, "require-certificate", false, "exit with status 3 if the gap stays open")
	flags.BoolVar(&f.json, "json", false, "print the summary as JSON")
	f.registerJoins(cmd)
	f.workload.register(cmd)

	for _, flag := range []string{"delta", "max-points", "seed", "threads", "timeout"} {
		completeWith(cmd, flag)
	}
	completeWith(cmd, "smooth", "true", "false")
	completeWith(cmd, "density", "true", "false")
	cobra.CheckErr(cmd.MarkFlagFilename("warm-start", "json"))
}

// validate reports a wrong flag before any file is opened.
func (f *fitFlags) validate(cmd *cobra.Command, workloads []string) error {
	given := cmd.Flags().Changed
	switch delta := f.settings.Delta; {
	case f.output == "":
		return usageErrorf("say where to save the model, as -o model.json")
	case given("key") && !f.joins:
		return usageErrorf("--key goes with --joins")
	case given("delta") && !(0 < delta && delta <= 1):
		return usageErrorf("--delta must be above 0 and at most 1, such as 0.001")
	case given("max-points") && f.settings.MaxPoints < 1:
		return usageErrorf("--max-points must be at least 1")
	case f.threads < 0 || f.threads > maxThreads:
		return usageErrorf("--threads must be from 1 to %d, or 0 for all cores", maxThreads)
	case f.timeout < 0:
		return usageErrorf("--timeout cannot be negative")
	case f.statistics != "" && !f.density:
		return usageErrorf("--stats shapes the density, so it cannot go with --density=false")
	case len(workloads) == 0 && f.statistics == "" && f.workload.catalogPath == "":
		return usageErrorf("the argument WORKLOAD is missing")
	case len(workloads) == 0 && (f.settings.Calibrate || f.warmStart != ""):
		return usageErrorf("--calibrate and --warm-start need a WORKLOAD")
	case stdinTwice(append([]string{f.warmStart, f.statistics, f.prior, f.workload.catalogPath}, workloads...)...):
		return errStdinTwice
	}
	return nil
}

func (f *fitFlags) fitOptions(cmd *cobra.Command) selfit.FitOptions {
	settings := f.settings
	settings.SkipSmoothing = !f.smooth
	settings.SkipDensity = !f.density
	return selfit.FitOptions{
		Settings:    settings,
		ZeroSeed:    settings.Seed == 0,
		KeepDensity: cmd.Flags().Changed("density") && f.density,
		Timeout:     f.timeout,
	}
}
