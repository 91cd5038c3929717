# The survey of fig. 4, shot 50 times over: bias, spread and the coverage of the intervals
version: 1
seed: 2
name: Survey test of oblique rays
rock:
  host:
    vp: 4500
    vs: 2600
    rho: 2500
    epsilon: 0.1
    gamma: {from: -0.1, to: 0.2}
    delta: {from: -0.1, to: 0.3}
  fractures:
    cracks:
      model: penny
      strike: {from: 0, to: 180}
      density: {from: 0, to: 0.15}
truth: {host.gamma: 0.04, host.delta: 0.1, cracks.strike: 120, cracks.density: 0.04}
data:
  - kind: splitting
    file: rays.csv
    where: ["survey == oblique"]
    errors: {fast: 5.774, dvs: 0.1732}
    scatter: uniform
method: sample
samples: 1000
realizations: 50
