// Package settings gives a command's flags their values from the command line, then from
// FISSURE_* variables, then from a file. It also holds the flags that several commands share.
package settings

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/fissure/fissure/internal/diag"
)

const (
	annotation = "fissure-setting"
	fileFlag   = "config"
)

// Mark makes settings of the named flags: when one is not on the command line, Apply takes it from
// its variable (FISSURE_LOG_LEVEL for --log-level) or from the file that --config names.
func Mark(flags *pflag.FlagSet, names ...string) {
	if flags.Lookup(fileFlag) == nil {
		flags.String(fileFlag, "", "YAML, JSON or TOML `file` of settings [$"+variable(fileFlag)+"]")
	}
	for _, name := range names {
		if err := flags.SetAnnotation(name, annotation, []string{}); err != nil {
			panic(err)
		}
		flags.Lookup(name).Usage += " [$" + variable(name) + "]"
	}
}

func variable(flag string) string {
	return "FISSURE_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// settingsOf lists the settings of one command.
func settingsOf(cmd *cobra.Command) (flags []*pflag.Flag) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if _, ok := f.Annotations[annotation]; ok {
			flags = append(flags, f)
		}
	})
	return flags
}

// Apply fills in the settings of cmd that its command line left out. In the file, a key under the
// command's name goes before the same key at the top.
func Apply(cmd *cobra.Command) error {
	flags := settingsOf(cmd)
	if len(flags) == 0 {
		return nil
	}
	v := viper.New()
	file := cmd.Flags().Lookup(fileFlag).Value.String()
	if file == "" {
		file = os.Getenv(variable(fileFlag))
	}
	if file != "" {
		if err := readFile(v, file, cmd); err != nil {
			return err
		}
	}
	var errs diag.List
	for _, f := range flags {
		errs.Add(v.BindEnv(f.Name, variable(f.Name)))
		if f.Changed || !v.IsSet(f.Name) {
			continue
		}
		value := fmt.Sprint(v.Get(f.Name))
		// Value.Set leaves Changed false, so a command can still tell what its user typed.
		if err := f.Value.Set(value); err != nil {
			source := file + ": " + f.Name
			if os.Getenv(variable(f.Name)) != "" {
				source = variable(f.Name)
			}
			errs.Add(diag.Errorf("%s is %s; %s", source, diag.Quote(value), expected(f, err)))
		}
	}
	return errs.Err()
}

// expected says what a flag takes, given its complaint about a value.
func expected(f *pflag.Flag, err error) string {
	switch f.Value.Type() {
	case "int", "int64":
		return "write a whole number"
	case "bool":
		return "write true or false"
	case "duration":
		return "write a time with its unit, such as 90s or 10m"
	}
	return err.Error()
}

// readFile loads the file into v, with the section of cmd laid over its top.
func readFile(v *viper.Viper, file string, cmd *cobra.Command) error {
	at := diag.Place{File: file}
	v.SetConfigFile(file)
	if ext := filepath.Ext(file); ext != ".json" && ext != ".toml" {
		v.SetConfigType("yaml")
	}
	if err := v.ReadInConfig(); err != nil {
		if path, ok := errors.AsType[*fs.PathError](err); ok {
			return at.Errorf("cannot read the settings: %w", path.Err)
		}
		// The parser's message may quote the file, which holds secrets.
		return at.Errorf(`cannot parse the settings; write one to a line, such as "log-level: debug"`)
	}
	valid := map[string]bool{}
	for _, c := range cmd.Root().Commands() {
		for _, f := range settingsOf(c) {
			valid[f.Name], valid[c.Name()+"."+f.Name] = true, true
		}
	}
	var errs diag.List
	for _, key := range slices.Sorted(slices.Values(v.AllKeys())) {
		switch v.Get(key).(type) {
		case nil:
		case []any:
			errs.Addf(at, "%s is a list; write one value, with commas between its parts", diag.Quote(key))
		default:
			if !valid[key] {
				errs.Addf(at, "unknown setting %s; %s", diag.Quote(key), diag.Suggest(key, slices.Sorted(maps.Keys(valid))))
			}
		}
	}
	errs.Add(v.MergeConfigMap(v.GetStringMap(cmd.Name())))
	return errs.Err()
}
