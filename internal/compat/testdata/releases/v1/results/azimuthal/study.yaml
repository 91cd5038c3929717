# The study as resolved, in degrees and SI units. Paths are relative to the original study.
# sha256 b3e139cb3d26872934d1ae24b199e47a8776b2b626197360cb5a3c00c7bf2e9b "amplitudes.csv"
version: 1
data:
- kind: reflectivity
  file: amplitudes.csv
  equation: weak
method: azimuthal
per:
- x
- y
stacks:
  near: [0, 15]
  far: [30, 40]
seed: 1
confidence: 0.9
contours: posterior
strike_at: unknown
bootstrap: 500
