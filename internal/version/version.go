// Package version tells which release of fissure is running.
package version

import (
	"runtime/debug"
	"strings"
)

const module = "github.com/fissure/fissure"

// release is set by the linker when a release archive is built.
var release string

// String returns the version, such as "v1.2.0": that of the release archive, or else the one
// that the go command recorded, or else "devel".
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path == module && strings.HasPrefix(m.Version, "v") {
				return m.Version
			}
		}
	}
	return "devel"
}
