name: thirty-eight-bar-truss-geometry
description: >-
  The lightest ten-bay cantilever truss from five bar sizes whose tip sags by at most 10 mm, stated by
  its nodes and members. Many designs tie for the optimum. Geometry and loads are reconstructed.
source: >-
  Templeman (1988), Computers and Structures 30(3), 511-518; Yassien (1993), problem 38-1-0-77 (journal
  details recalled)

variables:
  area: {choices: [5000, 10000, 20000, 40000, 75000], size: 38, unit: mm2}

analyses:
  frame:
    truss:
      # In mm. Nodes 1 to 11 run along the bottom from the tip, and 12 to 21 along the top.
      nodes: "[[1000 * (10 - i), 0] if i < 11 else [1000 * (20 - i), 1000] for i in range(21)]"
      members: [
        [1, 12], [2, 12], [2, 13], [3, 13], [3, 14], [4, 14], [4, 15], [5, 15], [5, 16], [6, 16],
        [6, 17], [7, 17], [7, 18], [8, 18], [8, 19], [9, 19], [9, 20], [10, 20], [10, 21],
        [12, 13], [13, 14], [14, 15], [15, 16], [16, 17], [17, 18], [18, 19], [19, 20], [20, 21],
        [1, 2], [2, 3], [3, 4], [4, 5], [5, 6], [6, 7], [7, 8], [8, 9], [9, 10], [10, 11]]
      supports: [11, 21]
      loads: {1: [0, -100], 2: [0, -10], 3: [0, -10], 4: [0, -10], 5: [0, -10], 6: [0, -10],
        7: [0, -10], 8: [0, -10], 9: [0, -10], 10: [0, -10]}    # kN
      area: area
      modulus: 210        # kN/mm2
      density: 7.85e-6    # kg/mm3

minimize: frame.mass

constraints:
  tip_deflection: frame.uy[0] >= -10

expect:
  objective: 8482.423411
  tolerance: 1e-4
  x:
    area: [10000, 5000, 10000, 5000, 10000, 10000, 10000, 10000, 10000, 10000, 10000, 10000, 10000,
      10000, 10000, 10000, 10000, 10000, 20000, 5000, 10000, 20000, 40000, 40000, 40000, 75000, 75000,
      75000, 5000, 20000, 20000, 40000, 40000, 40000, 75000, 75000, 75000, 75000]
