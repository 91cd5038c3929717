# Facies PDFs of Sava (2004) from a well: can seismic attributes find cracks that hold gas?
# Cracks point every way here (figs. 3.10, 3.11, 3.16, 3.17, 3.23, 3.24). The well is synthetic.
version: 1
name: Limestone with randomly oriented cracks
rock:
  overburden:
    log: {file: well.csv, base: 1999.9, upscale: 1}
  host:
    log: {file: well.csv, top: 2000, where: ["GR < 40", "vp > 4500"], upscale: 1}
  fractures:
    cracks:
      model: hudson
      orientation: random
      density: {uniform: [0.01, 0.1]}
      aspect: {loguniform: [0.001, 0.1]}
      fill: {bulk: 0.048 GPa, rho: 32}
scenarios:
  clean: {fractures: null}
  shaly: {fractures: null, host: {log: {where: ["GR >= 40"]}}}
  gas: {}
  brine: {fractures: {cracks: {fill: {bulk: 2.51 GPa, rho: 1018}}}}
derive:
  vp: vp0
  vs: vs1
  impedance: impedance
  poisson: poisson
  intercept: intercept
  gradient: gradient
method: sample
samples: 100000
