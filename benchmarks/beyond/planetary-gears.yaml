name: planetary-gears
description: >-
  Tooth counts and modules of an automatic gearbox, for the least error in three ratios, multiplied
  by 100. The planets must be evenly spaced, which is a remainder of zero.
source: >-
  Problem RC22 of the CEC 2020 real-world suite, Kumar et al. (2020) (source recalled)

variables:
  N1: {bounds: [17, 96], type: integer}
  N2: {bounds: [14, 54], type: integer}
  N3: {bounds: [14, 51], type: integer}
  N4: {bounds: [17, 46], type: integer}
  N5: {bounds: [14, 51], type: integer}
  N6: {bounds: [48, 124], type: integer}
  planets: {choices: [3, 4, 5]}
  m1: {choices: [1.75, 2, 2.25, 2.5, 2.75, 3]}
  m2: {choices: [1.75, 2, 2.25, 2.5, 2.75, 3]}

let:
  ratios: "[N6 / N4, N6 * (N1*N3 + N2*N4) / (N1 * N3 * (N6 - N4)), -N2 * N6 / (N1 * N3)]"
  a: N6 - N3
  b: N4 + N5
  beta: acos((a^2 + b^2 - (N3 + N5)^2) / (2 * a * b))

minimize: 100 * max(abs(ratios - [3.11, 1.84, -3.11]))

constraints:
  - m2 * (N6 + 2.5) <= 220
  - m1 * (N1 + 2*N2 + 2) <= 220
  - m2 * (N4 + 2*N5 + 2) <= 220
  - abs(m1 * (N1 + N2) - m2 * a) <= m1 + m2
  - (N1 + N2) * sin(pi / planets) >= N2 + 2.5
  - a * sin(pi / planets) >= N3 + 2.5
  - b * sin(pi / planets) >= N5 + 2.5
  - (N3 + N5 + 2.5)^2 <= a^2 + b^2 - 2 * a * b * cos(2 * pi / planets - beta)
  - N6 >= 2*N3 + N4 + 5
  - N6 >= N4 + 2*N5 + 5
  - (N6 - N4) % planets == 0

expect:
  objective: 52.325
  tolerance: 1.0e-4
  x:
    N1: 25
    N2: 15
    N3: 16
    N4: 19
    N5: 14
    N6: 69
    planets: 5
    m1: 2.25
    m2: 1.75
