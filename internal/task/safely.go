package task

import (
	"errors"
	"fmt"
	"runtime/debug"
)

// ErrPanic marks a bug in an engine. Whatever was being changed at the time cannot be trusted.
var ErrPanic = errors.New("internal error")

// Safely calls into an engine, and turns a panic into an error with its stack, so that it costs one job and not all.
func Safely(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w; please report it: %v\n%s", ErrPanic, cause, debug.Stack())
		}
	}()
	return call()
}
