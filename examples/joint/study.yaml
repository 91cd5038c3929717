# Amplitudes leave the strike open by 90 degrees when the fill is unknown, and splitting settles it.
#
# At short offsets, gas-filled cracks give the same azimuthal variation of amplitude as liquid-filled
# ones at right angles to them. Six rough shear-wave picks tell which it is. Both tables are synthetic.
# The amplitudes have errors but no scatter, so their two peaks owe nothing to one draw of the noise.
version: 1
name: Reflectivity and splitting together
rock:
  overburden: {vp: 4100, vs: 2200, rho: 2450}
  host:
    vp: {normal: [5200, 200]}
    vs: {normal: [2600, 80]}
    rho: 2620
  fractures:
    cracks:
      model: penny
      strike: {from: 0, to: 180}
      density: {from: 0, to: 0.1}
      fluid: {from: 0, to: 1}
truth: {host.vp: 5200, host.vs: 2600, cracks.strike: 35, cracks.density: 0.06, cracks.fluid: 0.1}
data:
  - kind: reflectivity
    survey:
      azimuth: {from: 0, to: 165, step: 15}
      incidence: {from: 2, to: 20, step: 2}
    errors: {amplitude: 0.0003}
    noise: stated
    scatter: none
  - kind: splitting
    file: rays.csv
    errors: {fast: 25, dvs: 2}
    noise: stated
method: sample
separately: true
