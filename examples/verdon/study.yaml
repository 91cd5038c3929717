# The synthetic splitting tests of Verdon and others (2009), figs. 2 to 7
# This file is fig. 2. Each of the others is named for its figure, and survey.yaml tests the intervals.
version: 1
seed: 2
name: Verdon fig. 2, rays within 30 degrees of horizontal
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
    where: ["survey == flat"]
    # The paper's noise is uniform within 10 degrees and 0.3%. Errors are standard deviations.
    errors: {fast: 5.774, dvs: 0.1732}
    scatter: uniform
method: grid
refine: 3
contours: f-test
