name: zdt4
description: A convex front behind very many local ones.
source: Zitzler, Deb and Thiele (2000), problem T4
variables:
  first: [0, 1]
  rest: {bounds: [-5, 5], size: 9}
let:
  g: 91 + sum(rest^2 - 10 * cos(4 * pi * rest))
minimize:
  f1: first
  f2: g * (1 - sqrt(first / g))
expect:
  objective: 0
