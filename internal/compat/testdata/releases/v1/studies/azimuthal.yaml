# Synthetic data.
version: 1
data: [{kind: reflectivity, file: amplitudes.csv}]
method: azimuthal
per: [x, y]
stacks: {near: [0, 15], far: [30, 40]}
