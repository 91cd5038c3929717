# A study that takes long enough to be disturbed.
version: 1
name: A fine grid
rock:
  host:
    vp: 4500
    vs: 2600
    rho: 2500
    epsilon: 0.1
    gamma: {from: 0.02, to: 0.06, count: 31}
    delta: {from: 0.07, to: 0.13, count: 41}
  fractures:
    cracks:
      model: penny
      strike: {from: 0, to: 180, step: 0.5}
      density: {from: 0.03, to: 0.05, count: 41}
data:
  - kind: splitting
    file: ../../examples/splitting/picks.csv
    convention: ray
method: grid
