# The study as resolved, in degrees and SI units. Paths are relative to the original study.
# sha256 b3e139cb3d26872934d1ae24b199e47a8776b2b626197360cb5a3c00c7bf2e9b "amplitudes.csv"
version: 1
rock:
  overburden: {vp: 3780, vs: 2430, rho: 2360}
  host: {vp: 4200, vs: 2700, rho: 2490}
  fractures:
    cracks:
      model: tensor
data:
- kind: reflectivity
  file: amplitudes.csv
  equation: weak
method: linear
damping: '0.01'
seed: 1
confidence: 0.9
contours: posterior
solver: direct
expected: 0.1
