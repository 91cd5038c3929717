package settings

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/pflag"

	"github.com/fissure/fissure/internal/diag"
)

// Log holds the settings of a command's log.
type Log struct{ level, format choice }

// AddFlags adds --log-level, whose default is level, and --log-format.
func (l *Log) AddFlags(flags *pflag.FlagSet, level string) {
	l.level = choice{level, []string{"trace", "debug", "info", "warn", "error", "off"}}
	l.format = choice{"text", []string{"text", "json"}}
	flags.Var(&l.level, "log-level", "least `level` to log: "+strings.Join(l.level.valid, ", "))
	flags.Var(&l.format, "log-format", "`format` of the log: text or json")
	Mark(flags, "log-level", "log-format")
}

// Logger returns a named logger that writes to w.
func (l *Log) Logger(name string, w io.Writer) hclog.Logger {
	return hclog.New(&hclog.LoggerOptions{
		Name:       name,
		Output:     w,
		Level:      hclog.LevelFromString(l.level.value),
		JSONFormat: l.format.value == "json",
	})
}

// A choice is a flag that takes one of a few words.
type choice struct {
	value string
	valid []string
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return "string" }

func (c *choice) Set(value string) error {
	value = strings.ToLower(value)
	if !slices.Contains(c.valid, value) {
		return errors.New(diag.Suggest(value, c.valid))
	}
	c.value = value
	return nil
}
