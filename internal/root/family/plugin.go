package family

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/plugins"
)

// TimeoutVariable is where the environment says how long a plugin may stay silent.
const TimeoutVariable = "SELFIT_PLUGIN_TIMEOUT"

// startPlugin runs the plugin at path until the returned function is called. A timeout of 0
// leaves the limit on silence to the environment.
func startPlugin(ctx context.Context, path string, timeout time.Duration) (core.Kind, func(), error) {
	options, err := pluginOptions()
	if err != nil {
		return core.Kind{}, nil, err
	}
	options.Timeout = cmp.Or(timeout, options.Timeout)
	plugin, err := plugins.Start(ctx, path, options)
	if err != nil {
		return core.Kind{}, nil, err
	}
	return plugin.Kind(), plugin.Close, nil
}

// pluginOptions reads the environment, so that a plugin has the same settings in every call.
func pluginOptions() (plugins.Options, error) {
	var options plugins.Options
	if os.Getenv("SELFIT_PLUGIN_LOG") == "1" {
		options.Log = os.Stderr
	}
	text := os.Getenv(TimeoutVariable)
	if text == "" {
		return options, nil
	}
	timeout, err := time.ParseDuration(text)
	if err != nil || timeout < 0 {
		return options, fmt.Errorf("%s is %q; write a duration such as 30s, or 0 for no limit", TimeoutVariable, text)
	}
	options.Timeout = timeout
	if timeout == 0 {
		options.Timeout = -1 // which is how plugins.Options says "no limit"
	}
	return options, nil
}
