# Fig. 2 with epsilon equal to delta: only then do flat rays lose delta
version: 1
seed: 2
name: Verdon fig. 2, with epsilon tied to delta
rock:
  host:
    vp: 4500
    vs: 2600
    rho: 2500
    epsilon: {same_as: host.delta}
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
    where: ["survey == flat"]
    # The paper's noise is uniform within 10 degrees and 0.3%. Errors are standard deviations.
    errors: {fast: 5.774, dvs: 0.1732}
    scatter: uniform
method: grid
refine: 3
contours: f-test
