# Fracture compliance tensors from azimuthal amplitudes by linear inversion, with their resolution.
#
# After Eftekharifar and Sayers (2011), geometry a: wide azimuths and long offsets. The amplitudes are
# synthetic, from two vertical sets with normals at -30 and 50 degrees, with noise of 10^(-50/20).
# geometry-a.yaml to geometry-d.yaml repeat the inversion of each of the four geometries of the paper
# for many draws of the noise, which gives the spread of the correlations in its fig. 4.
version: 1
name: Fracture tensors from wide azimuths and long offsets
rock:
  overburden: {vp: 3780, vs: 2430, rho: 2360}
  host: {vp: 4200, vs: 2700, rho: 2490}
  fractures:
    cracks: {model: tensor}
truth:
  cracks.alpha11: 0.15222
  cracks.alpha12: -0.03645
  cracks.alpha22: 0.08234
  cracks.beta1111: -0.07306
  cracks.beta1112: 0.02731
  cracks.beta1122: -0.03349
  cracks.beta1222: -0.00179
  cracks.beta2222: -0.02415
data:
  - kind: reflectivity
    survey:
      azimuth: {from: 0, to: 85, step: 5}
      incidence: {from: 0, to: 34, step: 2}
    errors: {amplitude: 0.00316}
    noise: stated
method: linear
