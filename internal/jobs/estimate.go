package jobs

import (
	"context"
	"errors"
	"time"
)

// Estimate gives the CPU time of the whole job on this machine, in seconds. The method's own estimate
// comes from a formula, so it times tasks of the first stage for a moment and scales by what it finds.
func (j *Job) Estimate(ctx context.Context) (float64, error) {
	const enough, longest = 50 * time.Millisecond, 2 * time.Second
	whole := j.Size().Seconds
	r, err := j.Method.Start(nil)
	if err != nil {
		return 0, err
	}
	stage, _ := r.Stage()
	if whole < 1 || stage.Seconds < 1e-3 { // too short to time
		return whole, nil
	}
	evaluate, err := j.Prepare(stage.Input)
	if err != nil {
		return 0, err
	}
	timed, cancel := context.WithTimeout(ctx, longest)
	defer cancel()
	start, done := time.Now(), int64(0)
	for ; done < stage.Tasks && time.Since(start) < enough; done++ {
		if _, err := evaluate(timed, (stage.Tasks/2+done)%stage.Tasks); errors.Is(err, context.DeadlineExceeded) {
			return whole * max(1, longest.Seconds()/stage.Seconds), nil
		} else if err != nil {
			return 0, err
		}
	}
	return whole * time.Since(start).Seconds() / (float64(done) * stage.Seconds), nil
}
