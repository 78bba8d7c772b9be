package selfit

import (
	"cmp"
	"fmt"

	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/model"
)

// Model is a table's learned distribution. The embedded model has its figures, such as Error,
// LowerBound and Certified, and its methods Save and Write. The other fields tell of the fit, and
// are not saved.
//
// A method that needs a plugin runs it for just that call.
type Model struct {
	*model.Model
	// Messages are those of reading the workload and fitting it.
	Messages
	// Assumptions are what a positive LowerBound rests on. Each completes "The lower bound
	// assumes that …".
	Assumptions []string
	// WhyUncertified gives the cause and the cure, if the fit is not Certified.
	WhyUncertified string
	// Weaknesses are warnings about the finished model: of what its certificate does not show,
	// and of parts that were asked for and left out.
	Weaknesses []string
	// Accuracy is nil for a model of statistics alone, and after an interruption.
	Accuracy *Accuracy
	// Skipped is the number of the workload's queries that were left out as unsupported.
	Skipped int

	// fileName is empty unless the model was read from a file.
	fileName string
	// fittedWith finds the family again, where its name would not: a plugin's path, for example.
	fittedWith family.Choice
	// decomposes says that the family of the fit can have a density.
	decomposes bool
}

// Load reads the model at a path, which this or any earlier version wrote. It checks all of it, so
// the file need not be trusted.
func Load(path string) (*Model, error) { return ReadModel(File{Name: path}) }

// ReadModel is [Load] for a file that may be a reader.
func ReadModel(file File) (*Model, error) {
	m := &Model{fileName: file.name()}
	var err error
	if file.Reader == nil {
		if m.Model, err = model.Load(file.Name); err != nil {
			return nil, queries.PlainPathError(file.Name, err)
		}
	} else if m.Model, err = model.Read(file.Reader); err != nil {
		return nil, fmt.Errorf("%s: %w", m.fileName, err)
	}
	return m, nil
}

// Using returns a model that answers with the given part of m, and shares its storage.
func (m *Model) Using(part model.Answerer) (*Model, error) {
	inner, err := m.Model.Using(part)
	if err != nil {
		return nil, err
	}
	using := *m
	using.Model = inner
	return &using, nil
}

// name is what messages call the model.
func (m *Model) name() string { return cmp.Or(m.fileName, "the model") }

// family returns the model's own family.
func (m *Model) family() family.Choice {
	if m.fittedWith.Plugin != "" || m.fittedWith.Kind != nil {
		return m.fittedWith
	}
	return family.Choice{Name: m.Family}
}
