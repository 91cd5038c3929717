//go:build unix

package binning

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/fissure/fissure/internal/segy"
)

// BenchmarkBin sets binning against reading the same file from the page cache, which no disk outruns.
// The metric "of-read" is the ratio of their speeds in CPU time, and "MB-allocated" covers one whole pass.
func BenchmarkBin(b *testing.B) {
	for _, size := range []struct{ samples, traces int }{{250, 160_000}, {1500, 16_000}, {1500, 160_000}} {
		path := filepath.Join(b.TempDir(), "shots.sgy")
		file := shots(b, path, size.samples, size.traces)
		for _, name := range []string{"time", "horizon"} {
			o := flat()
			if o.Time = 0.901; name == "horizon" {
				picks := grid(25, 25)
				for i, p := range picks {
					picks[i].x, picks[i].y, picks[i].time = p.x+5000, p.y+5000, p.time-0.1
				}
				o.Horizon = newHorizon(picks)
			}
			b.Run(fmt.Sprintf("samples=%d/traces=%d/%s", size.samples, size.traces, name), func(b *testing.B) { compare(b, o, file) })
		}
	}
}

// shots writes shot gathers whose midpoints cover a square kilometre.
func shots(b *testing.B, path string, samples, traces int) *os.File {
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { file.Close() })
	rng, trace := rand.New(rand.NewPCG(1, 2)), make([]float64, samples)
	for shot := range traces / 1600 {
		builder := segy.NewBuilder(nil, samples, 0, 0.004)
		source := [2]float64{4500 + 2000*rng.Float64(), 4500 + 2000*rng.Float64()}
		for i := range trace {
			trace[i] = rng.NormFloat64()
		}
		for i := range 1600 {
			builder.Add(source, [2]float64{10000 - source[0] + 25*float64(i%80), 10000 - source[1] + 100*float64(i/80)}, trace)
		}
		if _, err := file.Write(builder.Bytes()[3600*min(shot, 1):]); err != nil {
			b.Fatal(err)
		}
	}
	return file
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func compare(b *testing.B, o Options, file *os.File) {
	size, err := file.Seek(0, io.SeekEnd)
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	check(err)
	b.SetBytes(size)
	buffer := make([]byte, 128<<10)
	var reading, stacking time.Duration
	var before, after runtime.MemStats
	for b.Loop() {
		b.StopTimer()
		start := cpuTime()
		for at := int64(0); at < size; at += int64(len(buffer)) {
			_, err := file.ReadAt(buffer[:min(int64(len(buffer)), size-at)], at)
			check(err)
		}
		reading += cpuTime() - start
		runtime.ReadMemStats(&before)
		b.StartTimer()
		start = cpuTime()

		f, err := segy.Open("shots.sgy", file, size, 0)
		check(err)
		s, err := New(o)
		check(err)
		check(s.Add(context.Background(), f, func(int64) {}))
		_, err = s.Result()
		check(err)
		stacking += cpuTime() - start
		runtime.ReadMemStats(&after)
	}
	b.ReportMetric(reading.Seconds()/stacking.Seconds(), "of-read")
	b.ReportMetric(float64(size)*float64(b.N)/stacking.Seconds()/1e9, "GB/CPU-s")
	b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/1e6, "MB-allocated")
}
