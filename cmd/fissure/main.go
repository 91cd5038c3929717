// Fissure turns seismic measurements into fracture strike, density and fill, with their uncertainty.
// Run "fissure help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/fissure/fissure/internal/diag"
)

// The exit codes of every command.
const (
	exitDone     = 0
	exitFailure  = 1
	exitBadInput = 2
)

func main() {
	// The first signal asks the command to stop in good order. It also restores the
	// default handling, so that a second one ends the process at once.
	ctx, restore := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, restore)
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// execute runs one command line and returns its exit code.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRootCommand(stdout, stderr)
	root.SetArgs(args)
	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return exitDone
	case ctx.Err() != nil && (err == ctx.Err() || err == context.Cause(ctx)):
		fmt.Fprintln(stderr, "fissure: interrupted")
		return exitFailure
	}
	fmt.Fprintln(stderr, "fissure:", err)
	if errors.Is(err, diag.ErrInput) {
		return exitBadInput
	}
	return exitFailure
}
