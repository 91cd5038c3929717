package binning

import (
	"cmp"
	"context"
	"math"

	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/segy"
)

// fine is the number of small bins along the side of a superbin. Their fold shows the footprint.
const (
	fineBits = 2
	fine     = 1 << fineBits
)

// A cell sums the traces of one superbin, class of offsets and sector.
type cell struct {
	fold         int64
	sum, squares float64 // of amplitudes
	offset       float64
	// Sums of sin²θ times 1, cos 2φ and sin 2φ. The azimuthal gradient is linear in these, so they give
	// the incidence θ and azimuth φ that the stack stands for, wherever in the cell its traces fell.
	sinSquared, cos, sin float64
}

type superbin struct {
	column, row int32
	cells       []cell // at class*sectors + sector, up to the farthest class met
	fold        [fine * fine]int64
}

// A Stack gathers the traces of any number of files.
type Stack struct {
	Options
	compass compass
	bins    map[uint64]*superbin
	// recent spares most look-ups in bins, since neighbouring traces have neighbouring midpoints.
	recent [64 * 64]*superbin
	room   int // cells that may still be made

	traces  int64
	tallies [reasons]tally
	stray   path // the first that the horizon missed
	// Traces whose headers state an offset, those that disagree with their coordinates, and the last such.
	stated, disagreeing int64
	disagreement        path
	files               []*segy.File
}

// New returns an empty stack, or all that is wrong with the options.
func New(o Options) (*Stack, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	return &Stack{Options: o, compass: newCompass(o.Sectors), bins: map[uint64]*superbin{}, room: mostCells}, nil
}

// Add stacks the traces of a file. Now and then it tells progress how many of the file's bytes it has read.
func (s *Stack) Add(ctx context.Context, f *segy.File, progress func(bytes int64)) error {
	s.files = append(s.files, f)
	at := diag.Place{File: f.Name}
	metres := cmp.Or(s.Metres, f.Metres)
	var p path
	scanner := f.Scan()
	for scanner.Next() {
		t := scanner.Trace()
		if t.Number%4096 == 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
			progress(scanner.Offset())
		}
		why := classify(t)
		if why == used {
			why = s.locate(t, cmp.Or(metres, 1), &p)
		}
		if why == used {
			switch {
			case s.Metres == 0 && t.Geographic():
				return at.Errorf("trace %d gives its coordinates as longitude and latitude; project them to a grid, or if they are lengths after all, give --length-unit", t.Number)
			case metres == 0:
				return at.Errorf("the header does not say whether lengths are metres or feet (bytes 3255-3256); give --length-unit m or ft")
			}
			why = s.add(t, &p)
			if s.room < 0 {
				return at.Errorf("at trace %d the stacks pass the limit of %d million; give a larger --size or --offset-step, or fewer --sectors", t.Number, mostCells/1_000_000)
			}
		}
		s.traces++
		tally := &s.tallies[why]
		if tally.count++; tally.count == 1 {
			tally.file, tally.trace = f.Name, t.Number
			if why == offHorizon {
				s.stray = p
			}
		}
	}
	progress(f.Size)
	return scanner.Err()
}

// classify goes by the trace's identification code.
func classify(t *segy.Trace) reason {
	switch t.Kind() {
	case 0, 1, 11, 12, 15: // not given, seismic, pressure, vertical, rotated vertical
		return used
	case 2, 3:
		return dead
	}
	return auxiliary
}

func (s *Stack) add(t *segy.Trace, p *path) reason {
	if p.stated > 0 {
		if s.stated++; !p.agrees() {
			s.disagreeing, s.disagreement = s.disagreeing+1, *p
		}
	}
	if p.offset < s.MinOffset || s.MaxOffset > 0 && p.offset > s.MaxOffset {
		return unwantedOffset
	}
	r := reflector{time: s.Time}
	if s.Horizon != nil && !s.Horizon.at(p.x, p.y, &r) {
		return offHorizon
	}
	if s.Depth != 0 || s.Velocity != 0 {
		r.depth, r.velocity = s.Depth, s.Velocity
	}
	r.interval = cmp.Or(s.IntervalVelocity, r.interval)
	sinSquared := r.sinSquared(p.offset)
	if !(sinSquared < 1) {
		return noRay
	}
	value, why := amplitude(t, r.time)
	if why != used {
		return why
	}

	// The nudge puts midpoints that lie exactly on an edge, as in a regular survey, on one side of it.
	const nudge = 1e-6
	perFine := fine / s.Size
	column, row := int64(math.Floor((p.x-s.Origin[0])*perFine+nudge)), int64(math.Floor((p.y-s.Origin[1])*perFine+nudge))
	b := s.superbin(int32(column>>fineBits), int32(row>>fineBits))
	b.fold[(column&(fine-1))*fine+row&(fine-1)]++
	class := int((p.offset-s.MinOffset)/s.OffsetStep + nudge)
	if lack := (class+1)*s.Sectors - len(b.cells); lack > 0 {
		if s.room -= lack; s.room < 0 {
			return used
		}
		b.cells = append(b.cells, make([]cell, lack)...)
	}
	c := &b.cells[class*s.Sectors+s.compass.sector(p.east, p.north)]
	weight := sinSquared / (p.offset * p.offset)
	c.fold++
	c.sum += value
	c.squares += value * value
	c.offset += p.offset
	c.sinSquared += sinSquared
	c.cos += weight * (p.north*p.north - p.east*p.east)
	c.sin += weight * 2 * p.north * p.east
	return used
}

func (s *Stack) superbin(column, row int32) *superbin {
	slot := &s.recent[(column&63)*64+row&63]
	if b := *slot; b != nil && b.column == column && b.row == row {
		return b
	}
	key := uint64(uint32(column))<<32 | uint64(uint32(row))
	if *slot = s.bins[key]; *slot == nil {
		*slot = &superbin{column: column, row: row}
		s.bins[key] = *slot
	}
	return *slot
}
