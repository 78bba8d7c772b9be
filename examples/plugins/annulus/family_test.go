//go:build example

package main

import (
	"testing"

	"github.com/selfit-dev/selfit/conformance"
)

func TestConformance(t *testing.T) { conformance.Test(t, kind()) }
