package wire

import "time"

// A State is where a job stands.
type State string

// A job is Running from its acceptance, with or without workers, until it ends in one of the other states.
const (
	Running   State = "running"
	Done      State = "done"
	Failed    State = "failed"    // may be resumed
	Cancelled State = "cancelled" // may be resumed
)

// A job's share of the workers is proportional to its priority.
const (
	MinPriority     = 1
	DefaultPriority = 10
	MaxPriority     = 100
)

// A Job is the status of one job. Name, Stage and Error may hold the user's own text.
type Job struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	State    State  `json:"state"`
	Priority int    `json:"priority"`
	Error    string `json:"error,omitempty"`     // why it failed
	BadInput bool   `json:"bad_input,omitempty"` // whether the study caused Error

	Stage            string  `json:"stage,omitempty"`   // while running
	Done             int64   `json:"done"`              // tasks folded, over all stages
	Total            int64   `json:"total"`             // an estimate, which changes as stages are planned
	Rate             float64 `json:"rate"`              // tasks a second of late; 0 while unknown
	SecondsLeft      float64 `json:"seconds_left"`      // at that rate; 0 while unknown
	RemainingSeconds float64 `json:"remaining_seconds"` // estimated CPU time still to spend

	Run RunInfo `json:"run"`
}

// RunInfo says how a job was run. It is all that may differ between two runs of a study.
type RunInfo struct {
	Submitted   time.Time `json:"submitted"`
	Started     time.Time `json:"started,omitzero"` // when its first task was sent out
	Finished    time.Time `json:"finished,omitzero"`
	Physics     string    `json:"physics"`
	Kernels     []string  `json:"kernels,omitempty"` // of the workers that took part, sorted
	Workers     int       `json:"workers"`           // the most slots that were on offer at one time
	Tasks       int64     `json:"tasks"`
	TaskSeconds float64   `json:"task_seconds"`      // time that workers spent on those tasks
	Repeats     int64     `json:"repeats"`           // tasks sent again because they were lost, late or failed
	Resumed     int64     `json:"resumed,omitempty"` // tasks that the latest start found in a checkpoint
}

// A Worker is the status of one worker process. Its text fields are the worker's own claims.
type Worker struct {
	ID      string    `json:"id"`
	Name    string    `json:"name"`
	Kernel  string    `json:"kernel"`
	Slots   int       `json:"slots"`
	Busy    int       `json:"busy"`
	Tasks   int64     `json:"tasks"` // results received from it
	Joined  time.Time `json:"joined"`
	Problem string    `json:"problem,omitempty"` // why it is given no work
}

// Status is a snapshot of a cluster.
type Status struct {
	Version Version  `json:"version"`
	Jobs    []Job    `json:"jobs"`    // oldest first
	Workers []Worker `json:"workers"` // by name
	Slots   int      `json:"slots"`   // of the workers that have no Problem

	// The work left in all running jobs, queued or not: what an autoscaler needs.
	// RemainingTasks is at least 1 while any job is running.
	RemainingTasks   int64   `json:"remaining_tasks"`
	RemainingSeconds float64 `json:"remaining_seconds"`

	Counters Counters `json:"counters"`
}

// Counters count up from the coordinator's start.
type Counters struct {
	Dispatched  int64   `json:"dispatched"` // tasks sent, repeats included
	Folded      int64   `json:"folded"`
	Repeated    int64   `json:"repeated"`
	Duplicates  int64   `json:"duplicates"` // results dropped as already seen or no longer wanted
	Failures    int64   `json:"failures"`   // attempts at a task that ended in an error
	Malformed   int64   `json:"malformed"`  // messages dropped as unreadable
	Checkpoints int64   `json:"checkpoints"`
	Restores    int64   `json:"restores"` // times the broker was set up
	TaskSeconds float64 `json:"task_seconds"`
}
