package main

import (
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/settings"
	"github.com/fissure/fissure/internal/version"
)

// The headings under which help lists a command: values for its GroupID.
const (
	groupStudy = "study"
	groupJobs  = "jobs"
	groupRoles = "roles"
)

// constructors holds every command. Each command's file adds its own.
var constructors []func() *cobra.Command

// register adds a command to the program. Call it from an init function.
func register(constructor func() *cobra.Command) { constructors = append(constructors, constructor) }

const exitCodeHelp = `
Exit codes:
  0  done
  2  bad input: the message gives the place and the fix
  1  anything else
`

func newRootCommand(stdout, stderr io.Writer) *cobra.Command {
	root := &cobra.Command{
		Use:   "fissure",
		Short: "Fracture strike, density and fill from seismic measurements",
		Long: `Fissure turns seismic measurements into fracture strike, density and fill,
with their uncertainty, on one machine or on a cluster.`,
		Example: `  fissure init splitting my-study
  fissure run my-study/study.yaml`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if err := settings.Apply(cmd); err != nil {
				return err
			}
			return usageError(cmd, errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()))
		},
	}
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetVersionTemplate("fissure {{.Version}}\n")
	root.SetUsageTemplate(root.UsageTemplate() + exitCodeHelp)
	root.SetFlagErrorFunc(flagError)
	for _, constructor := range constructors {
		root.AddCommand(constructor())
	}
	for _, group := range []*cobra.Group{
		{ID: groupStudy, Title: "Studies:"},
		{ID: groupJobs, Title: "Jobs on a cluster:"},
		{ID: groupRoles, Title: "Running a cluster:"},
	} {
		if slices.ContainsFunc(root.Commands(), func(c *cobra.Command) bool { return c.GroupID == group.ID }) {
			root.AddGroup(group)
		}
	}
	root.InitDefaultCompletionCmd()
	checkArguments(root)
	return root
}

// checkArguments makes a mistake in the arguments of cmd, or of a command under it, count as bad input.
func checkArguments(cmd *cobra.Command) {
	if cmd.HasSubCommands() {
		cmd.Args = knownCommand
		cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	}
	if check := cmd.Args; check != nil {
		cmd.Args = func(cmd *cobra.Command, args []string) error { return usageError(cmd, check(cmd, args)) }
	}
	for _, sub := range cmd.Commands() {
		checkArguments(sub)
	}
}

// knownCommand checks the arguments of a command that only has others under it: any left over is a misspelling.
func knownCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			names = append(names, sub.Name())
		}
	}
	return diag.Errorf("unknown command %s; %s", diag.Quote(args[0]), diag.Suggest(args[0], names))
}

// flagError adds the nearest valid flag to a complaint about an unknown one.
func flagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok && unknown.GetSpecifiedShortnames() == "" {
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
		err = diag.Errorf("%w; %s", err, diag.Suggest("--"+unknown.GetSpecifiedName(), names))
	}
	return usageError(cmd, err)
}

// usageError marks a mistake on the command line as bad input, and points to the help. It passes nil on.
func usageError(cmd *cobra.Command, err error) error {
	if err == nil {
		return nil
	}
	return diag.Errorf("%w\nusage: %s\nsee \"%s --help\"", err, cmd.UseLine(), cmd.CommandPath())
}
