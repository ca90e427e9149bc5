name: dtlz2
description: Three objectives, whose front is an eighth of a sphere.
source: Deb, Thiele, Laumanns and Zitzler (2002), problem DTLZ2
variables:
  up: [0, 1]
  around: [0, 1]
  rest: {bounds: [0, 1], size: 10}
let:
  radius: 1 + sum((rest - 0.5)^2)
minimize:
  f1: radius * cos(up * pi / 2) * cos(around * pi / 2)
  f2: radius * cos(up * pi / 2) * sin(around * pi / 2)
  f3: radius * sin(up * pi / 2)
expect:
  objective: 0
