package selfit_test

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/plugins"
	"github.com/selfit-dev/selfit/ranges/ball"
)

// disc is balls under a name that no built-in family has.
func disc() core.Kind {
	kind := ball.Kind()
	kind.Name = "disc"
	return kind
}

// TestMain puts this binary on PATH as the plugin disc.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"selfit-family-disc": func() { plugins.Serve(disc()) }})
}
