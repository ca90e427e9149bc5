name: prohibited-zones
description: >-
  Share 1263 MW among six generators. Each has two bands of output in which it vibrates and may not
  run. The cost is counted above a budget of 13500.
source: >-
  Constructed for this suite, after the six-unit system of Gaing (2003) (source recalled)

constants:
  a: [0.007, 0.0095, 0.009, 0.009, 0.008, 0.0075]
  b: [7, 10, 8.5, 11, 10.5, 12]
  low: [100, 50, 80, 50, 50, 50]
  high: [500, 200, 300, 150, 200, 120]
  from1: [210, 90, 150, 80, 90, 60]
  to1: [290, 120, 190, 95, 120, 95]
  from2: [400, 145, 235, 105, 145, 100]
  to2: [480, 190, 285, 145, 192, 115]

variables:
  p: {bounds: [low, high], unit: MW}

minimize: sum(a * p^2 + b * p) - 13500

constraints:
  demand: sum(p) == 1263
  first_band: p <= from1 or p >= to1
  second_band: p <= from2 or p >= to2

expect:
  objective: 535.4239394
  tolerance: 1.0e-4
  x:
    p: [480, 190, 285, 104.3939393386, 145, 58.60606066143]
