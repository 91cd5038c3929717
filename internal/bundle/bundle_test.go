package bundle

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/diag"
)

const study = "rock: {host: {vp: 4000, vs: 2000, rho: 2500}}\ndata:\n  - {kind: splitting, file: picks.csv}\n"

func TestAMissingFileIsNamedWithItsNearestNeighbour(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"study.yaml": study, "Picks.CSV.csv": "", "pick.csv": ""} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	_, err := Read(dir)
	if !errors.Is(err, diag.ErrInput) || !strings.Contains(err.Error(), "study.yaml:3: there is no file") || !strings.Contains(err.Error(), `"pick.csv"?`) {
		t.Errorf("got %v", err)
	}
}

func TestABundleThatLacksAFileIsRefused(t *testing.T) {
	if _, err := (&Bundle{Name: "s", Study: []byte(study)}).Parse(); !errors.Is(err, diag.ErrInput) {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	whole := (&Bundle{"s.yaml", []byte(study), map[string][]byte{"picks.csv": []byte("a,b\n"), "empty": {}}}).Encode()
	f.Add(whole)
	f.Add(whole[:len(whole)-1])
	f.Add([]byte(magic + "2\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		b, err := Decode(data)
		if err != nil {
			if !errors.Is(err, diag.ErrInput) || string(data) == string(whole) {
				t.Errorf("got %v", err)
			}
			return
		}
		if again, err := Decode(b.Encode()); err != nil || !reflect.DeepEqual(again, b) {
			t.Errorf("%+v came back as %+v, %v", b, again, err)
		}
	})
}
