# The polarity of azimuthal AVO against gas saturation (figs. 4.21 and 4.22)
version: 1
name: Azimuthal polarity and saturation
rock:
  overburden: {vp: 3700, vs: 1980, rho: 2480}
  host: {vp: 5500, vs: 2900, rho: 2630}
  fractures:
    cracks:
      model: hudson
      strike: 90
      density: 0.1
      aspect: 0.01
      fill:
        mix: uniform
        saturation: {uniform: [0, 1]}
        first: {bulk: 0.048 GPa, rho: 32}
        second: {bulk: 2.51 GPa, rho: 1018}
scenarios:
  fine: {}
  patchy: {fractures: {cracks: {fill: {mix: patchy}}}}
  fine_thin: {fractures: {cracks: {aspect: 0.001}}}
  patchy_thin: {fractures: {cracks: {aspect: 0.001, fill: {mix: patchy}}}}
stacks: {far: 30}
derive:
  gas: cracks.fill.saturation
  # Above zero, the reflection is strongest along the strike.
  polarity: far_along - far_across
probabilities:
  # Saturation is uniform, so the polarity turns at a gas saturation of 1 less this probability.
  along_strike: polarity > 0
method: sample
samples: 200000
