# Two crack sets, their fill and the host from the P and S moveout ellipses at one location.
#
# After Vasconcelos and Grechka's study of Rulison Field. The picks are synthetic: Dix's equation takes
# the ellipses of the top and the base of the reservoir to those of the interval between them.
version: 1
name: Two crack sets from NMO ellipses
rock:
  overburden: {vp: 3600, vs: 2000, rho: 2400}
  host:
    vp: {from: 3000, to: 5500}
    vs: {from: 1700, to: 3200}
    rho: 2500
  fractures:
    set1:
      model: penny
      strike: {from: 0, to: 180}
      density: {from: 0, to: 0.25}
      fluid: {from: 0, to: 1}
    set2:
      model: penny
      strike: {same_as: set1.strike, plus: 90}
      density: {from: 0, to: 0.25}
      fluid: {same_as: set1.fluid}
truth: {host.vp: 4000, host.vs: 2400, set1.strike: 110, set1.density: 0.09, set1.fluid: 0.1, set2.density: 0.05}
data:
  - kind: nmo
    file: horizons.csv
    errors: {v_fast: 8, v_slow: 8, azimuth: 3, t0: 0.002}
method: fit
derive:
  total_density: set1.density + set2.density
