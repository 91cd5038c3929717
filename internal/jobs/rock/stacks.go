package rock

// Means returns the means of sin²θ and of sin²θ tan²θ over the angles of each stack.
func (s Stacks) Means() (near, far [2]float64) {
	return [2]float64{s.near.second, s.near.fourth}, [2]float64{s.far.second, s.far.fourth}
}
