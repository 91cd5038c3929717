package diag

import (
	"errors"
	"io/fs"
	"strings"
	"testing"
)

func TestErrorNamesThePlaceAndKeepsItsCause(t *testing.T) {
	err := Place{"study.yaml", 7}.Errorf("picks.csv: %w", fs.ErrNotExist)
	if got, want := err.Error(), "study.yaml:7: picks.csv: file does not exist"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if !errors.Is(err, ErrInput) || !errors.Is(err, fs.ErrNotExist) {
		t.Error("the error does not match both ErrInput and its cause")
	}
}

func TestListDropsRepeatsAndIsBounded(t *testing.T) {
	var l List
	if l.Err() != nil {
		t.Fatal("an empty list is an error")
	}
	l.Addf(Place{"a", 1}, "wrong")
	for line := 1; line <= maxListed+3; line++ {
		l.Addf(Place{"a", line}, "wrong")
	}
	lines := strings.Split(l.Err().Error(), "\n")
	if len(lines) != maxListed+1 || lines[maxListed] != "and 3 more" || !errors.Is(l.Err(), ErrInput) {
		t.Errorf("got %d lines ending in %q", len(lines), lines[len(lines)-1])
	}
}

func TestSuggest(t *testing.T) {
	valid := []string{"strike", "dip", "density"}
	for word, want := range map[string]string{
		"stirke":   `did you mean "strike"?`,
		"DENSITY":  `did you mean "density"?`,
		"porosity": "use one of strike, dip, density",
	} {
		if got := Suggest(word, valid); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}
