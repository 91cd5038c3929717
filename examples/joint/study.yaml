# Amplitudes leave the strike open by 90 degrees when the fill is unknown, and splitting settles it.
#
# At short offsets, gas-filled cracks give the same azimuthal variation of amplitude as liquid-filled
# ones at right angles to them. Six rough shear-wave picks tell which it is. Both tables are synthetic.
# The amplitudes have errors but no scatter, so their two peaks owe nothing to one draw of the noise.
version: 1
name: Reflectivity and splitting together
rock:
  overburden: {vp: 3800, vs: 1800, rho: 2400}
  host:
    vp: {normal: [4800, 300]}
    vs: {normal: [2200, 100]}
    rho: 2620
  fractures:
    cracks:
      model: penny
      strike: {from: 0, to: 180}
      density: {from: 0, to: 0.1}
      fluid: {from: 0, to: 1}
truth: {host.vp: 4800, host.vs: 2200, cracks.strike: 35, cracks.density: 0.04, cracks.fluid: 0.1}
data:
  - kind: reflectivity
    survey:
      azimuth: {from: 0, to: 165, step: 15}
      incidence: {from: 2, to: 16, step: 2}
    errors: {amplitude: 0.0005}
    noise: stated
    scatter: none
  - kind: splitting
    file: rays.csv
    errors: {fast: 20, dvs: 1.5}
    noise: stated
method: sample
separately: true
