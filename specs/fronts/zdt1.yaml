name: zdt1
description: A convex front.
source: Zitzler, Deb and Thiele (2000), problem T1
variables:
  first: [0, 1]
  rest: {bounds: [0, 1], size: 29}
let:
  g: 1 + 9 * mean(rest)
minimize:
  f1: first
  f2: g * (1 - sqrt(first / g))
expect:
  objective: 0
