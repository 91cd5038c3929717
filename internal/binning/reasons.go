package binning

import (
	"fmt"
	"strings"
)

// A reason says why a trace was left out.
type reason int

const (
	used reason = iota
	dead
	auxiliary
	noCoordinates
	badAzimuth
	absurd
	noOffset
	unwantedOffset
	offHorizon
	noRay
	noInterval
	outsideTrace
	muted
	notFinite
	reasons // their number
)

var reasonText = [reasons]struct{ what, fix string }{
	dead:      {"marked as dead", ""},
	auxiliary: {"marked as auxiliary, or as a horizontal component", ""},
	noCoordinates: {"no geometry: the source or the receiver has no coordinates",
		"a stacked volume cannot be binned; if these are pre-stack traces, give the positions of their coordinates with --header"},
	badAzimuth:     {"an azimuth beyond 360 degrees", "check its position and format in --header"},
	absurd:         {"an offset over 50 km, or coordinates off the Earth", "check the coordinate scalar, and override it with --scalar"},
	noOffset:       {"no azimuth: the source and the receiver coincide", "a stacked volume cannot be binned; for migrated gathers, give --header azimuth=BYTE"},
	unwantedOffset: {"outside --min-offset and --max-offset", ""},
	offHorizon:     {"a midpoint that the horizon does not cover", "check that the horizon has the survey's coordinates and unit of length"},
	noRay:          {"too long an offset for any ray at the interval velocity", "check the velocities"},
	noInterval:     {"no sample interval in any header", ""},
	outsideTrace:   {"the reflection's time lies outside the trace", "check that it is two-way time, and its unit"},
	muted:          {"muted: zero at the reflection", ""},
	notFinite:      {"no finite value at the reflection", "check the sample format, and override it with --format"},
}

// A tally counts the traces with one reason, and names the first.
type tally struct {
	count int64
	file  string
	trace int64
}

// skipped gives a line for each reason that occurred, with the likely fix where it took a tenth of the traces.
func (s *Stack) skipped() (lines []string) {
	for r := used + 1; r < reasons; r++ {
		t := s.tallies[r]
		if t.count == 0 {
			continue
		}
		var line strings.Builder
		fmt.Fprintf(&line, "%d of %d traces left out (the first is trace %d of %s): %s", t.count, s.traces, t.trace, t.file, reasonText[r].what)
		if fix := reasonText[r].fix; fix != "" && 10*t.count >= s.traces {
			line.WriteString("; " + fix)
		}
		if r == offHorizon && 10*t.count >= s.traces {
			h := s.Horizon
			fmt.Fprintf(&line, " (it spans x %.0f to %.0f m and y %.0f to %.0f m; that trace lies at %.0f, %.0f)",
				h.low[0], h.high[0], h.low[1], h.high[1], s.stray.x, s.stray.y)
		}
		lines = append(lines, line.String())
	}
	return lines
}
