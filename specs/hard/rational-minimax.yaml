name: rational-minimax
description: >-
  The best rational approximation of degree (1, 3) to exp(t) at 21 points, with the error in
  millionths. Poles cross the interval in much of the box.
source: >-
  Lukšan and Vlček (2000), problem EXP. Bounds and scale added (source recalled)

constants:
  t: "[i / 10 - 1 for i in range(21)]"

variables:
  p: {bounds: [-5, 5], size: 2}
  q: {bounds: [-5, 5], size: 3}

fit:
  observed: 1.0e+6 * exp(t)
  model: 1.0e+6 * (p[0] + p[1] * t) / (1 + q[0] * t + q[1] * t^2 + q[2] * t^3)
  norm: max

expect:
  objective: 122.3712517
  tolerance: 1.0e-4
  x:
    p: [0.9998776287488322, 0.2535884404114066]
    q: [-0.7466075717461838, 0.24520150190229906, -0.03749029100849377]
