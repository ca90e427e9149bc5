name: concave-ten
description: >-
  A concave quadratic over a box cut by five planes.
source: >-
  Floudas and Pardalos (1990), chapter 2; GLOBALLib ex2_1_6 (source recalled)

constants:
  c: [48, 42, 48, 45, 44, 41, 47, 42, 45, 46]
  A:
    - [-2, -6, -1, 0, -3, -3, -2, -6, -2, -2]
    - [6, -5, 8, -3, 0, 1, 3, 8, 9, -3]
    - [-5, 6, 5, 3, 8, -8, 9, 2, 0, -9]
    - [9, 5, 0, -9, 1, -8, 3, -9, -9, -3]
    - [-8, 7, -4, -5, -9, 1, -7, -1, 3, -2]
  b: [-4, 22, -6, -23, -12]

variables:
  x: {bounds: [0, 1], size: 10}

minimize: c @ x - 50 * sum(x^2)

constraints:
  - A @ x <= b

expect:
  objective: -39
  tolerance: 1.0e-4
  x:
    x: [1, 0, 0, 1, 1, 1, 0, 1, 1, 1]
