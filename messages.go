package selfit

import (
	"slices"

	"github.com/selfit-dev/selfit/internal/root/message"
)

// ErrWrongCall matches, by [errors.Is], a failure that lies in a call's options or arguments, and
// not in a file. The command exits with 2 for these.
var ErrWrongCall = message.ErrWrongCall

// Messages is what a call has to tell besides its result, in sentences. A call that fails has no
// result to carry them, but [Options.Warn] and [Options.Note] hear them all.
type Messages struct {
	// Warnings tell of what was skipped, assumed or changed, and so may make the result wrong.
	Warnings []string `json:"-"`
	// Notes tell of what is no fault.
	Notes []string `json:"-"`
}

// messagesOf empties a log.
func messagesOf(log *message.Log) Messages {
	warnings, notes := log.Take()
	return Messages{Warnings: warnings, Notes: notes}
}

// followedBy returns the messages, and then some later ones.
func (m Messages) followedBy(later Messages) Messages {
	return Messages{
		Warnings: slices.Concat(m.Warnings, later.Warnings),
		Notes:    slices.Concat(m.Notes, later.Notes),
	}
}
