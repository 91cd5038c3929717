package groups

import "github.com/fissure/fissure/internal/jobs/problem"

// Opened finds, by their indices, the groups that the study's key open names.
func Opened(p *problem.Problem, groups []problem.Group) (map[int64]bool, error) {
	return (&job{problem: p, groups: groups}).opened()
}
