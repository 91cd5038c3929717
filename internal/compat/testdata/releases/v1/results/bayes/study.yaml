# The study as resolved, in degrees and SI units. Paths are relative to the original study.
# sha256 fd1061d6c25041a17865e8726b7943eb053577fee41bdaaacf8f15d5f0c12450 "attributes.csv"
version: 1
rock:
  overburden: {vp: 4200, vs: 2250, rho: 2550}
  host:
    vp:
      normal: [5200, 40]
    vs:
      normal: [2850, 25]
    rho: 2620
  fractures:
    cracks:
      model: hudson
      strike: 0
      density:
        uniform: [0.02, 0.12]
      aspect: 0.01
      fill: {bulk: 5e+07, rho: 200}
      orientation: aligned
data:
- kind: attributes
  file: attributes.csv
stacks:
  near: [0, 15]
  far: [30, 40]
method: sample
samples: 20000
per:
- x
- y
probabilities:
  dense: cracks.density > 0.09
seed: 1
confidence: 0.9
contours: posterior
