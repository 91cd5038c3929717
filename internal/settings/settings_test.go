package settings

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/diag"
)

type workerOptions struct {
	slots  int
	output string
	log    Log
}

// apply parses the command line of a toy worker, given the text of its settings file.
func apply(t *testing.T, file string, args ...string) (*workerOptions, error) {
	t.Helper()
	var o workerOptions
	root, worker := &cobra.Command{Use: "root"}, &cobra.Command{Use: "worker"}
	root.AddCommand(worker)
	worker.Flags().IntVar(&o.slots, "slots", 1, "")
	worker.Flags().StringVar(&o.output, "output", "", "")
	Mark(worker.Flags(), "slots")
	o.log.AddFlags(worker.Flags(), "info")
	path := filepath.Join(t.TempDir(), "fissure.yaml")
	if err := errors.Join(os.WriteFile(path, []byte(file), 0o600), worker.ParseFlags(append(args, "--config", path))); err != nil {
		t.Fatal(err)
	}
	return &o, Apply(worker)
}

func TestFlagThenVariableThenSectionThenFile(t *testing.T) {
	for want, c := range map[int]struct{ flag, env, file string }{
		1: {},
		2: {file: "slots: 2"},
		3: {file: "slots: 2\nworker: {slots: 3}"},
		4: {file: "slots: 2\nworker: {slots: 3}", env: "4"},
		5: {file: "slots: 2", env: "4", flag: "--slots=5"},
	} {
		t.Setenv("FISSURE_SLOTS", c.env)
		t.Setenv("FISSURE_OUTPUT", "not a setting")
		o, err := apply(t, c.file, c.flag)
		if err != nil || o.slots != want || o.output != "" {
			t.Errorf("%+v: got %d slots, output %q and error %v, want %d", c, o.slots, o.output, err, want)
		}
	}
}

func TestMistakesNameTheirSource(t *testing.T) {
	for _, c := range []struct{ env, file, want string }{
		{env: "many", want: `FISSURE_SLOTS is "many"; write a whole number`},
		{file: "slots: 2.5", want: `fissure.yaml: slots is "2.5"`},
		{file: "slot: 2", want: `unknown setting "slot"; did you mean "slots"?`},
		{file: "slots: [1, 2]", want: "is a list"},
		{file: "log-level: warning", want: `did you mean "warn"?`},
		{file: "token s3cret", want: "cannot parse"},
	} {
		t.Setenv("FISSURE_SLOTS", c.env)
		_, err := apply(t, c.file)
		if !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestLogAsJSON(t *testing.T) {
	o, err := apply(t, "log-format: json\nlog-level: warn")
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	log := o.log.Logger("worker", &out)
	log.Info("hidden")
	log.Warn("shown", "job", "a")
	var line map[string]any
	if err := json.Unmarshal(out.Bytes(), &line); err != nil || line["@message"] != "shown" || line["job"] != "a" {
		t.Errorf("got %q, %v", out.String(), err)
	}
}
