name: bukin-6
description: >-
  A square-root fissure along a parabola, whose floor slopes by one part in a hundred.
source: >-
  Bukin (1997), function 6 (source recalled)

variables:
  x: [-15, -5]
  y: [-3, 3]

minimize: 100 * sqrt(abs(y - x^2 / 100)) + 0.01 * abs(x + 10)

expect:
  objective: 0
  tolerance: 1.0e-4
  x:
    x: -10
    y: 1
