# Steep rays cannot tell gamma from delta
version: 1
seed: 2
name: Verdon fig. 3, rays within 30 degrees of vertical
rock:
  host:
    vp: 4500
    vs: 2600
    rho: 2500
    epsilon: 0.1
    gamma: {from: -0.1, to: 0.2, count: 21}
    delta: {from: -0.1, to: 0.3, count: 21}
  fractures:
    cracks:
      model: penny
      strike: {from: 0, to: 175, step: 5}
      density: {from: 0, to: 0.15, count: 21}
truth: {host.gamma: 0.04, host.delta: 0.1, cracks.strike: 120, cracks.density: 0.04}
data:
  - kind: splitting
    file: rays.csv
    where: ["survey == steep"]
    # The paper's noise is uniform within 10 degrees and 0.3%. Errors are standard deviations.
    errors: {fast: 5.774, dvs: 0.1732}
    scatter: uniform
method: grid
refine: 3
contours: f-test
