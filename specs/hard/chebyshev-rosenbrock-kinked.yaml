name: chebyshev-rosenbrock-kinked
description: >-
  A zigzag valley with a sharp floor. It has 16 stationary points, of which only one is a minimum.
source: >-
  Nesterov's function, in Gürbüzbalaban and Overton (2012). Bounds added (source recalled)

variables:
  x: {bounds: [-2, 2], size: 5}

minimize: abs(x[0] - 1) / 4 + sum(abs(x[1:] - 2 * abs(x[:-1]) + 1))

expect:
  objective: 0
  tolerance: 1.0e-4
  x:
    x: [1, 1, 1, 1, 1]
