package dashboard

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/fissure/fissure/internal/version"
	"github.com/fissure/fissure/internal/wire"
)

func metricsHandler(source Source) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{source}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// A collector reads every metric from one snapshot. No label holds a user's text, or grows with the jobs.
type collector struct{ source Source }

// Describe implements prometheus.Collector.
func (c collector) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(c, out) }

// Collect implements prometheus.Collector.
func (c collector) Collect(out chan<- prometheus.Metric) {
	emit := func(kind prometheus.ValueType, name, help string, value float64, labels prometheus.Labels) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("fissure_"+name, help, nil, labels), kind, value)
	}
	gauge := func(name, help string, value float64) { emit(prometheus.GaugeValue, name, help, value, nil) }
	counter := func(name, help string, value float64) { emit(prometheus.CounterValue, name+"_total", help, value, nil) }

	s := c.source.Status()
	jobs := map[wire.State]float64{wire.Running: 0, wire.Done: 0, wire.Failed: 0, wire.Cancelled: 0}
	for _, job := range s.Jobs {
		jobs[job.State]++
	}
	for state, n := range jobs {
		emit(prometheus.GaugeValue, "jobs", "Jobs that the coordinator holds, by state.", n, prometheus.Labels{"state": string(state)})
	}
	var ready, busy float64
	if c.source.Health() == nil {
		ready = 1
	}
	for _, w := range s.Workers {
		busy += float64(w.Busy)
	}
	emit(prometheus.GaugeValue, "build_info", "The coordinator's version.", 1, prometheus.Labels{"version": version.String()})
	gauge("ready", "1 while the broker is connected and set up.", ready)
	gauge("workers", "Worker processes that are alive.", float64(len(s.Workers)))
	gauge("slots", "Tasks that the workers can run at once.", float64(s.Slots))
	gauge("busy_slots", "Tasks that the workers are running.", busy)
	gauge("remaining_tasks", "Tasks left in all running jobs, queued or not.", float64(backlogOf(s).Tasks))
	gauge("remaining_seconds", "Estimated CPU time left in all running jobs.", backlogOf(s).Seconds)
	counter("tasks_dispatched", "Tasks sent, repeats included.", float64(s.Counters.Dispatched))
	counter("tasks_folded", "Results taken into a job.", float64(s.Counters.Folded))
	counter("tasks_repeated", "Tasks sent again because they were lost, late or failed.", float64(s.Counters.Repeated))
	counter("task_failures", "Attempts at a task that ended in an error.", float64(s.Counters.Failures))
	counter("task_seconds", "Time that workers spent on tasks.", s.Counters.TaskSeconds)
	counter("duplicate_results", "Results dropped as already seen or no longer wanted.", float64(s.Counters.Duplicates))
	counter("malformed_messages", "Messages dropped as unreadable.", float64(s.Counters.Malformed))
	counter("checkpoints", "Checkpoints written.", float64(s.Counters.Checkpoints))
	counter("broker_restores", "Times that the broker was set up.", float64(s.Counters.Restores))
}
