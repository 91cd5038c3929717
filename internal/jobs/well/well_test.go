package well

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/testenv"
	"github.com/fissure/fissure/physics"
)

// open reads a log with further keys, written as in a flow mapping.
func open(t *testing.T, file, keys string) (*Log, error) {
	t.Helper()
	study, err := config.Parse("study", []byte("method: sample\nrock: {host: {log: {file: f, "+keys+"}}}"))
	if err != nil {
		t.Fatal(err)
	}
	return Open(*study.Rock.Host.Log, []byte(file))
}

func mustOpen(t *testing.T, file, keys string) *Log {
	t.Helper()
	log, err := open(t, file, keys)
	if err != nil {
		t.Fatal(err)
	}
	return log
}

func near(a, b Row, tolerance float64) bool {
	return math.Abs(a.Depth-b.Depth)+math.Abs(a.Vp-b.Vp)+math.Abs(a.Vs-b.Vs)+math.Abs(a.Rho-b.Rho) < tolerance
}

func TestOneWellInEveryUnit(t *testing.T) {
	want := Row{304.8, 3048, 1524, 2500}
	for _, c := range [][2]string{
		{"depth,vp,vs,rho\n304.8,3048,1524,2500", ""},
		{"MD (ft);Vp (km/s);Vs (ft/s);Density (g/cc)\n1000;3,048;5000;2,5", ""},
		{"depth,vp,vs,rho\n304.8,100,200,2.5", "units: {vp: us/ft, vs: us/ft, rho: g/cm3}"},
		{"~V\n~C\nDEPT.F:\nDT.US/M:\nDTCO.US/F:\nDTSM.US/F:\nRHOZ.K/M3:\n~A\n1000 1 100 200 2500\n", ""},
		{"~V\n~C\nDEPT.F:\nDT.US/F:\nDTS.US/F:\nRHOB.G/C3:\nGR.GAPI:\n~A\n1002 90 190 2.4 20\n1001 90 190 2.4 90\n1000 100 200 2.5 30\n999 9 1 2 20\n", "top: 304.7 m, base: 1001.5 ft, where: GR < 60"},
	} {
		if log := mustOpen(t, c[0], c[1]); len(log.Rows) != 1 || !near(log.Rows[0], want, 1e-9) || log.Warnings != nil {
			t.Errorf("%q: got %v %q", c[0], log.Rows, log.Warnings)
		}
	}
}

func TestRefusals(t *testing.T) {
	const well = "depth,vp,vs,rho\n10,3000,1500,2400\n"
	for _, c := range [][3]string{
		{"depth,vp,rho\n1,3000,2400", "", "`shear: castagna`"},
		{"DT,DTS,rho\n750,1500,2400", "", `the slowness "DT" has no unit`},
		{"vp,vs,rho\n1500,3000,2400", "", "exchanged"},
		{"vp,vs,rho\n3000,1500,2.4", "", "the unit is likely g/cm3"},
		{"vp,vs,rho\n3000,1500,2400", "upscale: 5", "no column depth"},
		{well, "top: 20", "it has complete samples from 10 to 10 m"},
		{"depth (ft),vp,vs,rho\n1000,3000,1500,2400", "top: 300", `write "300 ft" or "300 m"`},
		{well, "top: 20, base: 10", "must be deeper than top"},
		{well, "substitute: {mineral: 37, porosity: 0.2, from: {bulk: 2.25 GPa, rho: 1000}, to: {bulk: 0.1 GPa, rho: 200}}", "give it with its unit"},
	} {
		if _, err := open(t, c[0], c[1]); !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got %v, want %s", c[0], err, c[2])
		}
	}
}

func TestCastagnaFillsOnlyTheGaps(t *testing.T) {
	log := mustOpen(t, "vp,vs,rho\n5000,,2600\n5000,2500,2600", "shear: castagna")
	// Sava (2004) eq. 3.1 at 5 km/s: -1.377 + 5.084 - 1.0305.
	if !(math.Abs(log.Rows[0].Vs-2676.5) < 1e-9) || log.Rows[1].Vs != 2500 {
		t.Errorf("got %v", log.Rows)
	}
}

func TestSubstitutionObeysGassmann(t *testing.T) {
	log := mustOpen(t, "vp,vs,rho,PHIT (%)\n3500,2000,2300,20\n1500,1200,2300,20",
		"substitute: {mineral: 37 GPa, from: {bulk: 2.25 GPa, rho: 1000}, to: {bulk: 0.1 GPa, rho: 200}}")
	// K/(K0 - K) - Kf/(phi (K0 - Kf)) is the same for every fluid, and so is the shear modulus.
	invariants := func(r Row, fluid float64) (float64, float64) {
		shear := r.Rho * r.Vs * r.Vs
		k := r.Rho*r.Vp*r.Vp - 4*shear/3
		return k/(37e9-k) - fluid/(0.2*(37e9-fluid)), shear
	}
	a, shearA := invariants(Row{0, 3500, 2000, 2300}, 2.25e9)
	b, shearB := invariants(log.Rows[0], 0.1e9)
	if !(math.Abs(a-b)+math.Abs(shearA/shearB-1)+math.Abs(log.Rows[0].Rho-2140) < 1e-9) {
		t.Errorf("got %v", log.Rows)
	}
	if len(log.Rows) != 1 || !strings.Contains(fmt.Sprint(log.Warnings), "no dry frame gives these velocities with that mineral, fluid and porosity (line 3)") {
		t.Errorf("the rock that is softer than its fluid: %v %q", log.Rows, log.Warnings)
	}
}

func TestUpscalingIsTheBackusAverage(t *testing.T) {
	file := "depth,vp,vs,rho\n"
	var layers []physics.Layer
	for i := 20; i >= 0; i-- { // logged upwards
		rock := physics.Isotropic{Vp: float64(3000 + 700*(i%3)), Vs: float64(1500 + 300*(i%4)), Rho: float64(2200 + 20*i)}
		file += fmt.Sprintf("%d,%g,%g,%g\n", i, rock.Vp, rock.Vs, rock.Rho)
		if i >= 8 && i <= 12 {
			layers = append(layers, physics.Layer{Thickness: 1, Material: rock.Material()})
		}
	}
	want := physics.Backus(layers).VTI()
	if got := mustOpen(t, file, "upscale: 5").Rows[10]; !near(got, Row{10, want.Vp, want.Vs, want.Rho}, 1e-8) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// The counts and means were computed independently, over the rows that have all three curves.
func TestRealWells(t *testing.T) {
	read := func(name string) string {
		file, err := os.ReadFile(testenv.Data(t, "logs", name))
		if err != nil {
			t.Fatal(err)
		}
		return string(file)
	}
	for _, c := range [][4]string{
		{"P-135.las", "", "4396, with mean vp 4832.6 m/s, vs 2743.6 m/s and rho 2563.5", ""},
		{"volve-15_9-19.las", "", "3902, with mean vp 3863.1 m/s, vs 2107.0 m/s and rho 2448.2", "is -999, which was taken for a missing value"},
		{"qsi-well-2.las", "", "4117, with mean vp 2977.1 m/s, vs 1371.3 m/s and rho 2243.4", "skipped 1 of the samples: vp/vs is below 1.155"},
		{"qsi-well-5-wrong-units.las", "units: {vp: us/ft, vs: us/ft}", "1313, with mean vp 2698.1 m/s, vs 1171.2 m/s and rho 2184.8", ""},
	} {
		log := mustOpen(t, read(c[0]), c[1])
		warnings := strings.Join(log.Warnings, "\n")
		if got := strings.Join(log.Understood, "\n"); !strings.Contains(got, c[2]) || !strings.Contains(warnings, c[3]) || c[3] == "" && warnings != "" {
			t.Errorf("%s:\n%s\n%s", c[0], got, warnings)
		}
	}
	if _, err := open(t, read("qsi-well-5-wrong-units.las"), ""); err == nil || strings.Count(err.Error(), "the unit is likely us/ft") != 2 {
		t.Errorf("wrong units: %v", err)
	}
}
