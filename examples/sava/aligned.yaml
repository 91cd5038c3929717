# Facies PDFs for one vertical set, along and across it (figs. 3.12 to 3.15 and 3.25 to 3.28)
version: 1
name: Limestone with one set of vertical cracks
rock:
  overburden:
    log: {file: well.csv, base: 1999.9, upscale: 1}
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
  clean: {fractures: null}
  shaly: {fractures: null, host: {log: {where: ["GR >= 40"]}}}
  gas: {}
  brine: {fractures: {cracks: {fill: {bulk: 2.51 GPa, rho: 1018}}}}
derive:
  vp_along: vp0
  vs_along: vs1
  vp_across: sqrt(c11 / rho)
  vs_across: vs2
  intercept: intercept
  along: gradient_along
  across: gradient_across
method: sample
samples: 100000
