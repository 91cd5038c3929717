# Amplitudes leave the strike open by 90 degrees when the fill is unknown, and splitting settles it.
#
# Both tables are synthetic. Liquid-filled cracks give the same azimuthal variation of amplitude as
# dry ones at right angles to them. Six shear waves, polarised along the strike, tell which it is.
version: 1
name: Reflectivity and splitting together
rock:
  overburden: {vp: 4100, vs: 2200, rho: 2450}
  host:
    vp: {normal: [5200, 150]}
    vs: {normal: [2600, 80]}
    rho: 2620
  fractures:
    cracks:
      model: penny
      strike: {from: 0, to: 180}
      density: {from: 0, to: 0.1}
      fluid: {from: 0, to: 1}
truth: {host.vp: 5200, host.vs: 2600, cracks.strike: 35, cracks.density: 0.05, cracks.fluid: 0.1}
data:
  - kind: reflectivity
    survey:
      azimuth: {from: 0, to: 165, step: 15}
      incidence: {from: 5, to: 30, step: 5}
    errors: {amplitude: 0.002}
    noise: stated
  - kind: splitting
    file: rays.csv
    errors: {fast: 20, dvs: 1.5}
    noise: stated
method: sample
separately: true
