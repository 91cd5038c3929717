// Package diag describes bad input: where it is, what was found and how to mend it.
package diag

import (
	"errors"
	"fmt"
	"strings"
)

// ErrInput marks an error that the user's input caused. Commands exit with 2 on it.
var ErrInput = errors.New("bad input")

// A Place is a line of a file. Line 0 means the whole file, and the zero Place none.
type Place struct {
	File string
	Line int
}

// String gives "file:line", "file" or "".
func (p Place) String() string {
	if p.Line > 0 {
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return p.File
}

// Sprintf formats a message that starts with the place.
func (p Place) Sprintf(format string, args ...any) string {
	return p.prefix() + fmt.Sprintf(format, args...)
}

// Errorf returns an error that starts with the place and matches ErrInput.
// The message should name the value found and the likely fix.
func (p Place) Errorf(format string, args ...any) error {
	return &inputError{p, fmt.Errorf(format, args...)}
}

func (p Place) prefix() string {
	if p.File == "" {
		return ""
	}
	return p.String() + ": "
}

// Errorf is Place.Errorf for input that has no file, such as a flag.
func Errorf(format string, args ...any) error { return Place{}.Errorf(format, args...) }

type inputError struct {
	at  Place
	err error
}

func (e *inputError) Error() string   { return e.at.prefix() + e.err.Error() }
func (e *inputError) Unwrap() []error { return []error{ErrInput, e.err} }

// maxListed bounds a List, so that a file that is wrong throughout gives a readable answer.
const maxListed = 50

// A List collects errors so that the user sees them all at once. The zero List is empty.
type List struct {
	errs []error
	more int // errors past maxListed
}

// Add records err, unless it is nil or repeats an earlier one.
func (l *List) Add(err error) {
	if err == nil {
		return
	}
	if len(l.errs) == maxListed {
		l.more++
		return
	}
	for _, seen := range l.errs {
		if seen.Error() == err.Error() {
			return
		}
	}
	l.errs = append(l.errs, err)
}

// Addf records an error at a place.
func (l *List) Addf(at Place, format string, args ...any) { l.Add(at.Errorf(format, args...)) }

// Err joins the errors, one to a line. It is nil if there are none.
func (l *List) Err() error {
	if l.more > 0 {
		return errors.Join(errors.Join(l.errs...), fmt.Errorf("and %d more", l.more))
	}
	return errors.Join(l.errs...)
}

// Quote shows the user's text in a message: quoted, with control characters escaped, and cut if long.
func Quote(text string) string {
	const longest = 60
	runes := 0
	for i := range text {
		if runes++; runes > longest {
			return fmt.Sprintf("%q...", text[:i])
		}
	}
	return fmt.Sprintf("%q", text)
}

// Suggest returns the fix for a word that is not among the valid ones:
// `did you mean "x"?` if one is close, and otherwise the choices.
func Suggest(word string, valid []string) string {
	if len(valid) == 0 {
		return "there are none to choose from"
	}
	best, least := "", len(word)/3+2
	if len(word) <= 64 {
		for _, v := range valid {
			if d := distance(strings.ToLower(word), strings.ToLower(v)); d < least {
				best, least = v, d
			}
		}
	}
	if best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	const shown = 40
	if len(valid) > shown {
		return "use one of " + strings.Join(valid[:shown], ", ") + ", ..."
	}
	return "use one of " + strings.Join(valid, ", ")
}

// distance counts the insertions, deletions, substitutions and swaps of neighbours that turn a into b.
func distance(a, b string) int {
	before, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			change := last[j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			row[j] = min(last[j]+1, row[j-1]+1, change)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], before[j-2]+1)
			}
		}
		before, last, row = last, row, before
	}
	return last[len(b)]
}
