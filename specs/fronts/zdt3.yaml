name: zdt3
description: A front in five pieces.
source: Zitzler, Deb and Thiele (2000), problem T3
variables:
  first: [0, 1]
  rest: {bounds: [0, 1], size: 29}
let:
  g: 1 + 9 * mean(rest)
minimize:
  f1: first
  f2: g * (1 - sqrt(first / g) - first / g * sin(10 * pi * first))
expect:
  objective: 0
