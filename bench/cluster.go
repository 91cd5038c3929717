package main

import (
	"context"
	"crypto/rand"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/fissure/fissure/internal/workload"
)

// workers runs one large study, once each, on clusters of one and of two workers, with each role in a process of its own.
func workers(b *bench) {
	folder := b.write(workload.Splitting(100, 2e8*b.scale))
	var walls []float64
	for count, label := range []string{"one worker", "two workers"} {
		r, share := b.onCluster(folder, count+1)
		show(label, "%.2f s, %.2f CPU s; broker and coordinator, which also draws the report, used %.1f%%", r.wall, r.cpu, 100*share)
		walls = append(walls, r.wall)
	}
	show("two workers against one", "%.2f times as fast", walls[0]/walls[1])
}

// onCluster returns a run with the CPU time of all the roles, and the share of broker and coordinator in that.
func (b *bench) onCluster(folder string, workers int) (r run, share float64) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	address := listener.Addr().String()
	check(listener.Close())
	data, err := os.MkdirTemp(folder, "cluster")
	check(err)
	server, environment := "--server=nats://"+address, []string{"FISSURE_TOKEN=" + rand.Text()}

	var stops []func() float64
	start := func(args ...string) {
		ctx, cancel := context.WithCancel(b.ctx)
		cmd := exec.CommandContext(ctx, b.fissure, args...)
		cmd.Env, cmd.WaitDelay = append(os.Environ(), environment...), 10*time.Second
		cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
		if err := cmd.Start(); err != nil {
			cancel()
			check(err)
		}
		stops = append(stops, sync.OnceValue(func() float64 {
			cancel()
			_ = cmd.Wait() // it was told to stop
			return costOf(cmd.ProcessState, time.Now()).cpu
		}))
	}
	defer func() {
		for _, stop := range slices.Backward(stops) {
			stop()
		}
	}()
	start("broker", "--listen", address, "--data", filepath.Join(data, "broker"))
	start("coordinator", server, "--http", "off", "--data", filepath.Join(data, "coordinator"))
	for range workers {
		start("worker", server, "--slots", "1")
	}
	time.Sleep(2 * time.Second) // for the roles to find one another
	r = b.once(filepath.Join(folder, "study.yaml"), folder, environment, server)
	for _, stop := range slices.Backward(stops) {
		r.cpu += stop()
	}
	return r, (stops[0]() + stops[1]()) / r.cpu
}
