# Synthetic data.
version: 1
rock:
  overburden: {vp: 3780, vs: 2430, rho: 2360}
  host: {vp: 4200, vs: 2700, rho: 2490}
  fractures:
    cracks: {model: tensor}
data: [{kind: reflectivity, file: amplitudes.csv}]
method: linear
damping: 0.01
