package main

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/selfit-dev/selfit/core"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// progressBar shows a fit's step and bracket. The fit only leaves its latest
// state here, and the bar reads it when it redraws, so neither waits for the other.
type progressBar struct {
	out    io.Writer
	latest atomic.Pointer[core.Progress]
	// These are nil until the fit first reports, so that the warnings before it are not drawn over.
	container *mpb.Progress
	bar       *mpb.Bar
}

func (p *progressBar) show(progress core.Progress) {
	p.latest.Store(&progress)
	if p.bar == nil {
		p.start()
	}
}

func (p *progressBar) start() {
	const ticks, width = 1000, 24
	fillByLatest := func(filler mpb.BarFiller) mpb.BarFiller {
		return mpb.BarFillerFunc(func(w io.Writer, state decor.Statistics) error {
			state.Current = int64(p.latest.Load().Done * ticks)
			return filler.Fill(w, state)
		})
	}
	p.container = mpb.New(mpb.WithOutput(p.out), mpb.WithWidth(width))
	p.bar = p.container.AddBar(ticks,
		mpb.BarFillerMiddleware(fillByLatest),
		mpb.PrependDecorators(decor.Any(p.step)),
		mpb.AppendDecorators(decor.Elapsed(decor.ET_STYLE_GO), decor.Any(p.bracket)),
	)
}

func (p *progressBar) step(decor.Statistics) string {
	return fmt.Sprintf("%-11s", p.latest.Load().Step)
}

func (p *progressBar) bracket(decor.Statistics) string {
	latest := p.latest.Load()
	if latest.Error >= 1 { // nothing has been measured yet
		return ""
	}
	return fmt.Sprintf("  error %.3g, lower bound %.3g", latest.Error, latest.LowerBound)
}

func (p *progressBar) remove() {
	if p.bar != nil {
		p.bar.Abort(true)
		p.container.Wait()
	}
}
