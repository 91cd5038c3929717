package jobs

import (
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/jobs/studytest"
	"github.com/fissure/fissure/internal/result"
)

const smallStudy = `
rock:
  host: {vp: 4.8 km/s, vs: 2750, rho: 2550}
  fractures:
    cracks: {model: penny, strike: {from: 0, to: 180, step: 10}, density: 0.05}
data: [{kind: splitting, file: s.csv, convention: geographic}]
`

const smallTable = "azimuth,inclination,fast\n10,80,170\n100,75,179\n200,70,2\n300,85,8\n"

func TestTheReportSaysWhatWasAssumed(t *testing.T) {
	job := &Job{Problem: studytest.Problem(t, smallStudy, "s.csv", smallTable)}
	files, err := job.files(&result.Result{})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"Host: vp 4800 m/s; vs 2750 m/s; rho 2550 kg/m³.",
		"Fracture set cracks: model penny; strike from 0 to 180° in steps of 10°; density 0.05; dry.",
		"Data from s.csv: kind splitting; convention geographic; noise estimated", "How the data were read", "separated by commas", "study.yaml",
	} {
		for _, name := range []string{"report.html", "report.json"} {
			if !strings.Contains(string(files[name]), want) {
				t.Errorf("%s lacks %q", name, want)
			}
		}
	}
}

func TestAScenarioStatesItsOwnRock(t *testing.T) {
	p := studytest.Problem(t, smallStudy+"scenarios:\n  gas: {}\n  brine: {fractures: {cracks: {fluid: 0.9}}}\n", "s.csv", smallTable)
	r := studytest.Run(t, builder(p), p)
	stateAssumptions(r, p)
	notes := r.Parts[1].Result.Notes
	if text := strings.Join(notes[len(notes)-1].Paragraphs, " "); !strings.Contains(text, "density 0.05; fluid 0.9.") || strings.Contains(text, "dry") {
		t.Errorf("got %q", text)
	}
}
