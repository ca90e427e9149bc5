name: ten-bar-truss-geometry
description: The lightest two-bay cantilever truss under stress limits, stated by its nodes and members.
source: >-
  Venkayya (1971), Computers and Structures 1, 265-309; Yassien (1993), problem 10-2-0-40 (journal details
  recalled)

constants:
  allowable: 25    # ksi, in tension and in compression

variables:
  area: {bounds: [0.1, 10], size: 10, unit: in2}

analyses:
  frame:
    truss:
      nodes: {1: [720, 360], 2: [720, 0], 3: [360, 360], 4: [360, 0], 5: [0, 360], 6: [0, 0]}    # in
      members: [[5, 3], [3, 1], [6, 4], [4, 2], [3, 4], [1, 2], [5, 4], [6, 3], [3, 2], [4, 1]]
      supports: [5, 6]
      loads: {2: [0, -100], 4: [0, -100]}    # kip
      area: area
      modulus: 10000    # ksi
      density: 0.1      # lb/in3

minimize: frame.mass

constraints:
  strength: -allowable <= frame.stress <= allowable

expect:
  objective: 1593.180909
  tolerance: 1e-4
  optima: 1
  x:
    area: [7.93786796564, 0.1, 8.06213203436, 3.93786796564, 0.1, 0.1, 5.74472221513, 5.56898628385,
      5.56898628385, 0.1]
