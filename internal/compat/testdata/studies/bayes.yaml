# Synthetic data.
version: 1
rock:
  overburden: {vp: 4200, vs: 2250, rho: 2550}
  host: {vp: {normal: [5200, 40]}, vs: {normal: [2850, 25]}, rho: 2620}
  fractures:
    cracks: {model: hudson, strike: 0, density: {uniform: [0.02, 0.12]}, aspect: 0.01, fill: {bulk: 0.05 GPa, rho: 200}}
data: [{kind: attributes, file: attributes.csv}]
stacks: {near: [0, 15], far: [30, 40]}
method: sample
samples: 20000
per: [x, y]
probabilities: {dense: cracks.density > 0.09}
