# From pre-stack SEG-Y to a map of the chance of dense fracturing, after Sava (2004).
#
# The survey is synthetic: gas-filled cracks beside a fault, and one swarm away from it.
# `fissure init field` writes it, with the true field in truth.csv. attributes.csv comes from
#
#   fissure bin survey.sgy --horizon horizon.csv --velocity 4200 --size 250 -o bins
#   fissure run azimuthal.yaml -o azimuthal
#   cp azimuthal/attributes.csv .
version: 1
name: Synthetic field, crack density
rock:
  overburden: {vp: 4200, vs: 2250, rho: 2550}
  host:
    vp: {normal: [5200, 40]}
    vs: {normal: [2850, 25]}
    rho: {normal: [2620, 15]}
  fractures:
    cracks:
      model: hudson
      strike: 0 # these attributes are the same at any strike
      density: {uniform: [0.02, 0.12]}
      aspect: {loguniform: [0.005, 0.02]}
      fill: {bulk: 0.05 GPa, rho: 200}
data:
  - kind: attributes
    file: attributes.csv
stacks: {near: [0, 15], far: [30, 40]}
method: sample
samples: 3e5
per: [x, y]
prior:
  cracks.density: {fault: fault.csv, at_fault: 0.07, away: 0.035, decay: 600}
probabilities:
  dense: cracks.density > 0.09
