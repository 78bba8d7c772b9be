// Package message gathers what a call has to tell its user besides its result, since a
// library does not print.
package message

import (
	"errors"
	"fmt"
)

// Log keeps warnings and notes until they are taken. The zero value is ready for use.
type Log struct {
	// OnWarning and OnNote, if set, also hear each one at once.
	OnWarning, OnNote func(text string)

	warnings, notes []string
}

// Warn tells of something that may make a result wrong.
func (l *Log) Warn(text string) {
	l.warnings = append(l.warnings, text)
	if l.OnWarning != nil {
		l.OnWarning(text)
	}
}

// Warnf is [Log.Warn] with a format.
func (l *Log) Warnf(format string, args ...any) { l.Warn(fmt.Sprintf(format, args...)) }

// Notef tells of something that is no fault.
func (l *Log) Notef(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	l.notes = append(l.notes, text)
	if l.OnNote != nil {
		l.OnNote(text)
	}
}

// Take returns what has been said so far, and forgets it.
func (l *Log) Take() (warnings, notes []string) {
	warnings, notes = l.warnings, l.notes
	l.warnings, l.notes = nil, nil
	return warnings, notes
}

// ErrWrongCall matches the errors of [WrongCallf].
var ErrWrongCall = errors.New("wrong call")

// WrongCallf reports options or arguments that cannot work, as opposed to a fault in a file.
func WrongCallf(format string, args ...any) error { return wrongCall(fmt.Sprintf(format, args...)) }

type wrongCall string

func (e wrongCall) Error() string        { return string(e) }
func (e wrongCall) Is(target error) bool { return target == ErrWrongCall }
