package expr

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/lanes"
)

func evaluate(e *Expr, values map[string]float64) float64 {
	g := lanes.NewGraph()
	var inputs [][]float64
	v := e.Trace(func(name string) lanes.V {
		inputs = append(inputs, []float64{values[name]})
		return g.Input()
	})
	out := []float64{0}
	g.Compile(v).NewMachine().Run(1, inputs, [][]float64{out})
	return out[0]
}

func TestArithmetic(t *testing.T) {
	values := map[string]float64{"set1.strike": 170, "x": 3, "a-b": 5}
	for text, want := range map[string]float64{
		"1 + 2*x - 8/4/2": 6, "-x^2": -9, "2^x^2": 512, "2**-1": 0.5, "(1+x)*1e-1": 0.4, "`a-b` - x": 2,
		"sin(30) + cos(x*20)": 1, "atan2(x, x)": 45, "max(1, x, 2)": 3, "log10(1000)": 3, "ln(exp(x))": 3,
		"between(set1.strike, 10)": 20, "1 < x < 2": 0, "1 < x <= 3": 1, "x > 5 or x > 2 and not x == 4": 1,
	} {
		e, err := Parse(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := evaluate(e, values); !(math.Abs(got-want) < 1e-12*max(1, math.Abs(want))) {
			t.Errorf("%s = %g, want %g", text, got, want)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"": "ends where", "x +": "ends where", "(x": `")"`, "x y": `found "y"`, "0,5": `found ","`, "sqr(x)": `"sqrt"`,
		"log(x)": "ln or log10", "min(x)": "two values", "x and y": "needs conditions", "x $ 2": "backquotes",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestSumsOfStrikesWrap(t *testing.T) {
	periods := map[string]float64{"vertical": 180, "dipping": 360}
	for text, want := range map[string]float64{"dipping + 90": 360, "dipping - vertical": 180, "-vertical": 180, "cos(vertical)": 0, "x": 0} {
		e, _ := Parse(text)
		if got := e.Period(func(name string) float64 { return periods[name] }); got != want {
			t.Errorf("%s has period %g, want %g", text, got, want)
		}
	}
}

func TestMisusedAnglesAreRefused(t *testing.T) {
	period := func(name string) float64 { return map[string]float64{"strike": 180}[name] }
	for text, refused := range map[string]bool{
		"abs(strike - 150) < 10": true, "strike - 150 < 0": true, "-10 < strike < 10": true, "strike > 190": true,
		"0 < strike < 10": false, "between(strike, 150) < 10": false, "abs(x) > -1": false,
	} {
		e, _ := Parse(text)
		if err := e.CheckAngles(period); (err != nil) != refused {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func cellOf(column string) Value {
	text := map[string]string{"stat": "HETO", "snr": "10", "day": "2015-06-01", "ray path": "A and B", "id": "007"}[column]
	number, err := strconv.ParseFloat(text, 64)
	if err != nil {
		number = math.NaN()
	}
	return Value{text, number}
}

func TestFilters(t *testing.T) {
	for text, want := range map[string]bool{
		"stat == HETO": true, "stat='HETO'": true, "stat != HETO": false, "stat in [ASK, HETO]": true, "stat not in (ASK, HETO)": false,
		"snr > 9": true, "snr>=10": true, "snr < 10": false, "3 < snr <= 10": true, "10 < snr < 20": false, "snr == 1e1": true,
		"snr < 3 and stat == X or stat == HETO": true, "stat == HETO && snr < 3": false, "day > 2015-01-31": true,
		`ray path == "A and B"`: true, "id == 7": true, `id == "7"`: false, "missing < 3": false, "missing != 3": true, "stat > 3": false,
	} {
		f, err := ParseFilter(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := f.Holds(cellOf); got != want {
			t.Errorf("%s is %v", text, got)
		}
	}
	for _, text := range []string{"", "snr", "snr >", "snr > 3 km", "snr > 0,5", "3 < snr", "a == b == c", "(a > 1) and b > 2", "a in []"} {
		if _, err := ParseFilter(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func FuzzExpressions(f *testing.F) {
	for _, seed := range []string{"max(a.b, 2)^-x > 1 and not 0 < y < 1", "stat not in [A, 'B'] or 1 < snr <= 3", "`a b`*pi"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if e, err := Parse(text); err == nil {
			if v := evaluate(e, nil); e.Condition() && v != 0 && v != 1 {
				t.Errorf("the condition %q is %g", text, v)
			}
		}
		if filter, err := ParseFilter(text); err == nil {
			filter.Holds(cellOf)
			if len(filter.Names()) == 0 {
				t.Errorf("the filter %q reads no column", text)
			}
		}
	})
}
