// Package examples builds the studies in its folders into the fissure command. It exports nothing.
package examples

import (
	"embed"

	"github.com/fissure/fissure/internal/gallery"
)

//go:embed */*.yaml */*.csv
var files embed.FS

func init() { gallery.Source = files }
