package python_test

import (
	"fmt"
	"io/fs"

	"github.com/selfit-dev/selfit/plugins/python"
)

func ExampleSource() {
	fmt.Println(fs.Glob(python.Source(), "*/__init__.py"))
	// Output: [selfit_family/__init__.py] <nil>
}
