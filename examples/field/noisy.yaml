# The field example from the azimuthal attribute alone, with ten times its error: the map moves
# toward the prior, as in fig. 5.20 of Sava (2004). Without the line errors, it follows the data.
version: 1
name: Synthetic field, crack density from poor data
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
    columns: {near: none, far: none}
    errors: {azimuthal: 0.009}
stacks: {near: [0, 15], far: [30, 40]}
method: sample
per: [x, y]
prior:
  cracks.density: {fault: fault.csv, at_fault: 0.07, away: 0.035, decay: 600}
probabilities:
  dense: cracks.density > 0.09
