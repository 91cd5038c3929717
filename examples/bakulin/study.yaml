# Two orthogonal fracture sets in a VTI host: what seismic data resolve, and what they cannot.
#
# After Bakulin, Grechka and Tsvankin (2002), figs. 1 and 2. The seven coefficients are synthetic and
# free of noise, yet a whole family of models fits them. unique.yaml fixes one host parameter, and
# noisy.yaml is fig. 3.
version: 1
name: Equivalent models of two orthogonal fracture sets
rock:
  host:
    vp: 4000
    vs: 2000
    rho: 2400
    epsilon: {from: 0, to: 0.6}
    delta: {from: 0, to: 0.6}
    gamma: {from: 0, to: 0.3}
  fractures:
    set1:
      model: weakness
      strike: 90
      normal: {from: 0, to: 0.7}
      tangential: {from: 0, to: 0.7}
    set2:
      model: weakness
      strike: 0
      normal: {from: 0, to: 0.7}
      tangential: {from: 0, to: 0.7}
data:
  - kind: stiffness
    file: coefficients.csv
    errors: {epsilon1: 0.003, epsilon2: 0.003, delta1: 0.003, delta2: 0.003, delta3: 0.003, gamma1: 0.003, gamma2: 0.003}
method: fit
derive:
  tangential_difference: set1.tangential - set2.tangential
  normal_difference: set1.normal - set2.normal
  host_eta: (host.epsilon - host.delta) / (1 + 2 * host.delta)
