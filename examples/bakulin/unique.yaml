# With one host parameter known, as from cores, the same data have one solution.
#
# The synthetic coefficients come from epsilon = delta = gamma = 0.1, and weaknesses of 0.2 in set 1
# and 0.1 in set 2.
version: 1
name: Two orthogonal fracture sets in a host of known gamma
rock:
  host:
    vp: 4000
    vs: 2000
    rho: 2400
    epsilon: {from: 0, to: 0.6}
    delta: {from: 0, to: 0.6}
    gamma: 0.1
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
