# The second step of the field example: a cosine fit and its bootstrap in each superbin.
#
# It reads what `fissure bin` wrote (see study.yaml), and writes attributes.csv.
version: 1
name: Synthetic field, azimuthal variation
data:
  - kind: reflectivity
    file: bins/reflectivity.csv
method: azimuthal
per: [x, y]
stacks: {near: [0, 15], far: [30, 40]}
strike_at: maximum # the cracks hold gas
