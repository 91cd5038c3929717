# Fracture strike, density and fabric from shear-wave splitting, on a grid.
#
# The 100 picks are synthetic, after the test of Verdon, Kendall and Wüstefeld (2009):
# strike 120, density 0.04, gamma 0.04 and delta 0.1, with noise. synthetic.yaml makes them.
version: 1
name: Synthetic splitting survey
rock:
  host:
    vp: 4500
    vs: 2600
    rho: 2500
    epsilon: 0.1
    gamma: {from: 0.02, to: 0.06, step: 0.001}
    delta: {from: 0.07, to: 0.13, step: 0.002}
  fractures:
    cracks:
      model: penny
      strike: {from: 0, to: 180, step: 0.5}
      density: {from: 0.03, to: 0.05, step: 0.0005}
data:
  - kind: splitting
    file: picks.csv
    convention: ray
method: grid
probabilities:
  dense: cracks.density > 0.04
