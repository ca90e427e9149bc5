name: process-synthesis-seven
description: >-
  Three flows and four on/off choices, coupled through quadratic limits.
source: >-
  Yuan, Zhang, Pibouleau and Domenech (1988); Floudas et al. (1999), chapter 12 (source recalled)

variables:
  x: {bounds: [[0, 1.2], [0, 1.8], [0, 2.5]]}
  y: {type: binary, size: 4}

minimize: (y[0] - 1)^2 + (y[1] - 2)^2 + (y[2] - 1)^2 - log(y[3] + 1) + sum((x - [1, 2, 3])^2)

constraints:
  - sum(y[:3]) + sum(x) <= 5
  - y[2]^2 + sum(x^2) <= 5.5
  - y[:3] + x <= [1.2, 1.8, 2.5]
  - y[3] + x[0] <= 1.2
  - y[1]^2 + x[1]^2 <= 1.64
  - y[2]^2 + x[2]^2 <= 4.25
  - y[1]^2 + x[2]^2 <= 4.64

expect:
  objective: 4.579582402
  tolerance: 1.0e-4
  x:
    x: [0.2, 0.8, 1.907878402834]
    y: [1, 1, 0, 1]
