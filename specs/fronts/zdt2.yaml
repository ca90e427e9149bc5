name: zdt2
description: A concave front.
source: Zitzler, Deb and Thiele (2000), problem T2
variables:
  first: [0, 1]
  rest: {bounds: [0, 1], size: 29}
let:
  g: 1 + 9 * mean(rest)
minimize:
  f1: first
  f2: g * (1 - (first / g)^2)
expect:
  objective: 0
