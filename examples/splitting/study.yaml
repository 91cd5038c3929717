# Fracture strike, density and fabric from shear-wave splitting, on a grid.
#
# The 100 picks are synthetic, after the test of Verdon, Kendall and Wüstefeld (2009):
# strike 120, density 0.04, gamma 0.04 and delta 0.1, with noise. Rays that split by less than 1%
# are left out, as nulls would be. synthetic.yaml makes the table.
version: 1
name: Synthetic splitting survey
rock:
  host:
    vp: 4500
    vs: 2600
    rho: 2500
    epsilon: 0.1
    gamma: {from: 0, to: 0.1, step: 0.005}
    delta: {from: 0, to: 0.2, step: 0.01}
  fractures:
    cracks:
      model: penny
      strike: {from: 0, to: 180, step: 5}
      density: {from: 0, to: 0.1, step: 0.005}
data:
  - kind: splitting
    file: picks.csv
    convention: ray
method: grid
refine: 2
probabilities:
  dense: cracks.density > 0.04
