# Fig. 3 of Bakulin, Grechka and Tsvankin (2002): the resolved combinations under noise of 0.03.
version: 1
name: Two orthogonal fracture sets from noisy coefficients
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
    file: with-eta.csv
    errors: {epsilon1: 0.03, epsilon2: 0.03, delta1: 0.03, delta2: 0.03, eta3: 0.03, gamma1: 0.03, gamma2: 0.03}
method: fit
starts: 4
realizations: 200
derive:
  tangential_difference: set1.tangential - set2.tangential
  normal_difference: set1.normal - set2.normal
  host_eta: (host.epsilon - host.delta) / (1 + 2 * host.delta)
