package sql_test

import (
	"testing"

	"github.com/selfit-dev/selfit/conformance"
	"github.com/selfit-dev/selfit/ranges/sql"
)

func TestConformance(t *testing.T) { conformance.Test(t, sql.Kind()) }
