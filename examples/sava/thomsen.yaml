# Anisotropy of gas and brine in one vertical set (figs. 3.18 to 3.20), and the delay it causes (fig. 3.21)
version: 1
name: Anisotropy of gas and brine in vertical cracks
rock:
  host:
    log: {file: well.csv, top: 2000, where: ["GR < 40", "vp > 4500"], upscale: 1}
  fractures:
    cracks:
      model: hudson
      strike: 90
      density: {uniform: [0.01, 0.1]}
      aspect: {loguniform: [0.001, 0.1]}
      fill: {bulk: 0.048 GPa, rho: 32}
scenarios:
  gas: {}
  brine: {fractures: {cracks: {fill: {bulk: 2.51 GPa, rho: 1018}}}}
derive:
  epsilon: epsilon2
  delta: delta2
  gamma: gamma2
  # Eq. 3.2 estimates crack density as -3/8 epsilon. This is that estimate over the true density.
  estimate: -3 / 8 * epsilon2 / cracks.density
  # Two-way vertical delay in ms through a reservoir of 61 m.
  delay: 2000 * 61 * (1 / vp0 - 1 / host.vp)
method: sample
samples: 200000
