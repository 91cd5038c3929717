# The rock behind picks.csv. `fissure predict synthetic.yaml --noise` prints that table, unrounded.
version: 1
name: Synthetic splitting picks
seed: 2
rock:
  host: {vp: 4500, vs: 2600, rho: 2500, epsilon: 0.1, gamma: 0.04, delta: 0.1}
  fractures:
    cracks: {model: penny, strike: 120, density: 0.04}
data:
  - kind: splitting
    file: picks.csv
    convention: ray
    errors: {fast: 6, dvs: 0.3}
    scatter: uniform
