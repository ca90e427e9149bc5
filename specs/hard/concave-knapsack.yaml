name: concave-knapsack
description: >-
  A concave quadratic over a box cut by one plane. Almost every vertex is a local minimum.
source: >-
  Floudas and Pardalos (1990), problem 2.1; GLOBALLib ex2_1_1 (source recalled)

constants:
  c: [42, 44, 45, 47, 47.5]
  a: [20, 12, 11, 7, 4]

variables:
  x: {bounds: [0, 1], size: 5}

minimize: c @ x - 50 * sum(x^2)

constraints:
  - a @ x <= 40

expect:
  objective: -17
  tolerance: 1.0e-4
  x:
    x: [1, 1, 0, 1, 0]
