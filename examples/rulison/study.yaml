# A synthetic gas field mapped from P, S1 and S2 moveout ellipses, after Vasconcelos and Grechka's Rulison study
#
# The west has one set of cracks. The east has two of nearly equal density, which hardly split
# vertical shear waves: compare the maps of total and dvs. truth.csv holds the field that made the data.
version: 1
name: A Rulison-like field (synthetic)
rock:
  host:
    vp: {from: 3200, to: 5200}
    vs: {from: 1900, to: 3000}
    rho: 2500 # moveout does not depend on it
  fractures:
    set1: # the denser of the two
      model: penny
      strike: {from: 0, to: 180}
      density: {from: 0, to: 0.2}
      fluid: {from: 0, to: 1}
    set2:
      model: penny
      strike: {same_as: set1.strike, plus: 90}
      density: {from: 0, to: 0.2}
      fluid: {same_as: set1.fluid}
data:
  - kind: nmo
    file: ellipses.csv
    semblance: 0.25
    errors: {v_fast: 8, v_slow: 8, t0: 2 ms}
per: [x, y]
open: ["2000, 800"]
method: fit
derive:
  total: set1.density + set2.density
  dvs: dvs # the splitting of a vertical shear wave
  # The orthorhombic model, in the frame of the cracks.
  vp0: vp0
  vs1: vs1
  epsilon1: own.epsilon1
  epsilon2: own.epsilon2
  delta1: own.delta1
  delta2: own.delta2
  delta3: own.delta3
  gamma1: own.gamma1
  gamma2: own.gamma2
