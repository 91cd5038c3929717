# Geometry d of Eftekharifar and Sayers (2011): very narrow azimuths and long offsets. See study.yaml.
version: 1
name: Fracture tensors from very narrow azimuths and long offsets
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
      azimuth: {from: 0, to: 30, step: 5}
      incidence: {from: 0, to: 34, step: 2}
    errors: {amplitude: 0.00316}
    noise: stated
method: linear
realizations: 500
