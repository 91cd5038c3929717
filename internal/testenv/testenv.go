// Package testenv finds what tests need from outside the repository.
package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Data returns the path of a file in the folder of real public data, which FISSURE_TEST_DATA names.
// Without that variable it skips the test.
func Data(t testing.TB, elem ...string) string {
	t.Helper()
	dir := os.Getenv("FISSURE_TEST_DATA")
	if dir == "" {
		t.Skip("set FISSURE_TEST_DATA to the folder of real data to run this test")
	}
	return filepath.Join(append([]string{dir}, elem...)...)
}
