# The study as resolved, in degrees and SI units. Paths are relative to the original study.
# sha256 afa53798029661b56918d0d42c5035861f26006b7eeee635d9912d5e0b4ba938 "picks.csv"
version: 1
rock:
  host: {vp: 4500, vs: 2600, rho: 2500, epsilon: 0.1, gamma: 0.04, delta: 0.1}
  fractures:
    cracks:
      model: penny
      strike: {from: 0, to: 180, step: 10}
      density: {from: 0, to: 0.1, count: 11}
data:
- kind: splitting
  file: picks.csv
  errors:
    fast: '6'
    dvs: '0.3'
refine: 1
contours: f-test
derive:
  percent: 100 * cracks.density
probabilities:
  dense: cracks.density > 0.04
method: grid
seed: 1
confidence: 0.9
