package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
)

const plain = `version: 1
name: "007"
rock:
  host: {vp: 4200, vs: 2400, rho: 2500, gamma: {from: 0, to: 0.1, count: 3}}
  fractures:
    cracks:
      model: penny
      strike: 45
      density: {from: 0.005, to: 0.085, step: 0.01}
data:
  - kind: splitting
    file: data/new.csv
`

func mustParse(t *testing.T, text string) *Study {
	t.Helper()
	s, err := Parse("study.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func resolved(t *testing.T, s *Study) string {
	t.Helper()
	text, err := s.Resolved(nil)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestValuesAndDefaults(t *testing.T) {
	s := mustParse(t, plain)
	if s.Seed != 1 || s.Confidence != 0.9 || s.Method != "grid" || s.Name != "007" || s.Has("seed") {
		t.Errorf("got %+v", s)
	}
	cracks, _ := s.Rock.Fractures.Get("cracks")
	if got, want := cracks.Density.Values(), []float64{0.005, 0.015, 0.025, 0.035, 0.045, 0.055, 0.065, 0.075, 0.085}; !slices.Equal(got, want) {
		t.Errorf("densities are %v", got)
	}
	if got := s.Rock.Host.Gamma.Values(); !slices.Equal(got, []float64{0, 0.05, 0.1}) {
		t.Errorf("gammas are %v", got)
	}
	if cracks.Strike.Value != 45 || cracks.At("strike").Line != 8 || len(s.Files) != 1 || s.Files[0].At.Line != 12 {
		t.Errorf("strike is %+v, files are %+v", cracks.Strike, s.Files)
	}
}

func TestStudiesAsTypedMeanTheSame(t *testing.T) {
	want := resolved(t, mustParse(t, plain))
	for name, edit := range map[string][]string{
		"Windows line ends":   {"\n", "\r\n"},
		"byte-order mark":     {"version", "\ufeffversion"},
		"tab for two spaces":  {"      ", "\t\t\t", "    ", "\t\t", "  ", "\t"},
		"tab for four spaces": {"    ", "\t"},
		"leading zero":        {"45", "045"},
		"exponent":            {"0.005", "5e-3"},
		"units":               {"4200", "4.2 km/s", "2500", "2.5 g/cm3", "45", "45 deg"},
		"Windows path":        {"data/new.csv", `data\new.csv`},
		"quoted Windows path": {"data/new.csv", `"data\new.csv"`},
		"capitals":            {"vp", "Vp", "penny", "Penny"},
		"no-break space":      {": ", ":\u00a0"},
		"document marks":      {"version", "---\nversion", "new.csv\n", "new.csv\n---\n"},
		"resolved":            {plain, want},
	} {
		t.Run(name, func(t *testing.T) {
			if got := resolved(t, mustParse(t, strings.NewReplacer(edit...).Replace(plain))); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		})
	}
}

func TestMistakesNameTheirPlaceAndFix(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"strike:", "stirke:", `study.yaml:8: unknown key "stirke" in rock.fractures.cracks; did you mean "strike"?`},
		{"penny", "peny", `study.yaml:7: rock.fractures.cracks.model is "peny"; did you mean "penny"?`},
		{"strike: 45", "strike: 45\n      strike: 50", "study.yaml:9: \"strike\" is given twice"},
		{"strike: 45", "strike:", "study.yaml:8: rock.fractures.cracks.strike has no value"},
		{"strike: 45", "strike: [0, 180]", "is a list; write one number, a range"},
		{"strike: 45", "strike: {from: 160, to: 20}", "a range across north"},
		{"strike: 45", "strike: {normal: [45, 0]}", "standard deviation 0"},
		{"strike: 45", "strike: {uniform: [0, 1], step: 1}", `both "uniform" and "step"`},
		{"strike: 45", "strike: 45\n      tangential: 0.1", "does not apply to model: penny"},
		{"step: 0.01", "step: 0,01", "decimal point"},
		{"step: 0.01", "step: 1e-12", "the limit is 1000000"},
		{"vp: 4200", "vp: 4200 kg/m3", "study.yaml:4: rock.host.vp"},
		{"vp: 4200", "vp:4200", "put a space after the colon"},
		{"vp: 4200", "vp: .nan", "study.yaml:4: rock.host.vp"},
		{"version: 1", "version: 2\nnovel: 1", "upgrade fissure"},
		{"version: 1", "confidence: 90", "write 0.9"},
		{"version: 1", "seed: 1.5", "whole number"},
		{"  fractures:", " fractures:", "study.yaml:5: not valid YAML"},
		{plain, "# nothing\n", "the study is empty"},
		{plain, "a,b\n1,2\n", "this is not a study"},
		{plain, plain + "---\n" + plain, "a second study"},
	} {
		_, err := Parse("study.yaml", []byte(strings.Replace(plain, c.old, c.new, 1)))
		if !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.new, err, c.want)
		}
	}
}

func TestAllErrorsComeAtOnce(t *testing.T) {
	_, err := Parse("s", []byte(strings.NewReplacer("name", "nam", "density", "densty", "splitting", "spliting").Replace(plain)))
	if err == nil || strings.Count(err.Error(), "did you mean") != 3 || strings.Count(err.Error(), "\n") != 2 {
		t.Errorf("want three errors, got %v", err)
	}
}

func TestAStepThatFallsShortIsWarnedOf(t *testing.T) {
	s := mustParse(t, strings.Replace(plain, "0.085", "0.09", 1))
	if len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], "ends at 0.085") {
		t.Errorf("got %q", s.Warnings)
	}
}

func TestDistributions(t *testing.T) {
	for text, want := range map[string]Number{
		"{normal: [45, 5], min: 0, count: 9}":     {Form: Normal, Mean: 45, SD: 5, High: math.Inf(1), Count: 9},
		"{loguniform: [1, 10]}":                   {Form: LogUniform, Low: 1, High: 10},
		"{maxent: {min: 1, max: 9, mean: 2}}":     {Form: MaxEnt, Low: 1, High: 9, Mean: 2},
		"{same_as: other.strike, plus: 90 deg}":   {Form: Tied, SameAs: "other.strike", Times: 1, Plus: 90},
		"{from: 30, to: 30, step: 5}":             {Form: Fixed, Value: 30},
		"{<<: {from: 0, to: 9}, to: 8, count: 5}": {Form: Range, High: 8, Count: 5, Step: 2},
	} {
		got := mustParse(t, strings.Replace(plain, "45", text, 1)).Rock.Fractures[0].Value.Strike
		if got.At = (diag.Place{}); got != want {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}

func TestScenariosOverrideTheRock(t *testing.T) {
	s := mustParse(t, plain+`scenarios:
  base:
  slow: {host: {vp: 4 km/s, gamma: {uniform: [0, 0.2]}}}
  intact: {fractures: {cracks: null}}
  slip: {fractures: {cracks: {model: weakness, strike: 9, normal: 0.1, tangential: 0.2}}}
`)
	base, slow, intact, slip := s.Scenarios[0].Value, s.Scenarios[1].Value, s.Scenarios[2].Value, s.Scenarios[3].Value
	if base.Host.VP.Value != 4200 || s.Rock.Host.VP.Value != 4200 || len(base.Fractures) != 1 {
		t.Errorf("the base changed: %+v", base)
	}
	if slow.Host.VP.Value != 4000 || slow.Host.VP.At.Line != 15 || slow.Host.VS.Value != 2400 || slow.Host.Gamma.Form != Uniform || slow.Host.Gamma.Count != 0 {
		t.Errorf("slow is %+v", slow.Host)
	}
	if len(intact.Fractures) != 0 || slip.Fractures[0].Value.Density.Set() {
		t.Errorf("intact is %+v, slip is %+v", intact.Fractures, slip.Fractures)
	}
}

func TestSizeLimits(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 10; i++ {
		bomb += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	var scenarios strings.Builder
	for i := range 20000 {
		fmt.Fprintf(&scenarios, "  s%d:\n", i)
	}
	for name, text := range map[string]string{
		"large":     plain + strings.Repeat("# comment\n", MaxSize/10),
		"aliases":   bomb,
		"scenarios": plain + "scenarios:\n" + scenarios.String(),
	} {
		if _, err := Parse("s", []byte(text)); !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), "1 MiB") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestSchemaDescribesEveryKey(t *testing.T) {
	text, err := Schema()
	if err != nil {
		t.Fatal(err)
	}
	var schema struct {
		Properties map[string]struct {
			Description string
			Enum        []string
		}
	}
	if err := json.Unmarshal(text, &schema); err != nil {
		t.Fatal(err)
	}
	if !slices.Contains(schema.Properties["method"].Enum, "grid") || !bytes.Contains(text, []byte(`"zn_zt"`)) {
		t.Error("the schema lacks method: grid or zn_zt")
	}
	for name, p := range schema.Properties {
		if p.Description == "" {
			t.Errorf("%s has no description", name)
		}
	}
}

func FuzzStudy(f *testing.F) {
	f.Add([]byte(plain))
	f.Add([]byte(plain + "scenarios:\n\ta: &a {host: {vp: {normal: [4 km/s, 1e2]}}}\n\tb: {<<: *a, fractures: null}\ntruth: {cracks.density: 0.1}\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		s, err := Parse("s", text)
		if err != nil {
			if !errors.Is(err, diag.ErrInput) {
				t.Errorf("not an input error: %v", err)
			}
			return
		}
		resolved(t, s)
	})
}
