name: two-reactors-in-series
description: >-
  Size two stirred reactors for the most intermediate product, in percent. Using either reactor
  alone is a local optimum within 4% of the best.
source: >-
  Ryoo and Sahinidis (1995). Problem RC04 of the CEC 2020 real-world suite, Kumar et al. (2020), has A[1] in
  the rate term of the first balance (source recalled)

constants:
  k1: 0.09755988
  k2: 0.99 * k1
  k3: 0.0391908
  k4: 0.9 * k3

variables:
  A: {bounds: [0, 1], size: 2}
  B: {bounds: [0, 1], size: 2}
  V: {bounds: [1.0e-5, 16], size: 2}

maximize: 100 * B[1]

constraints:
  - A[0] + k1 * A[0] * V[0] == 1
  - A[1] + k2 * A[1] * V[1] == A[0]
  - B[0] + A[0] + k3 * B[0] * V[0] == 1
  - B[1] + A[1] + k4 * B[1] * V[1] == B[0] + A[0]
  - sum(sqrt(V)) <= 4

expect:
  objective: 38.88114343
  tolerance: 1.0e-4
  x:
    A: [0.7715158772151, 0.5169924637237]
    B: [0.2041921356989, 0.3888114342917]
    V: [3.035567547268, 5.097263381224]
