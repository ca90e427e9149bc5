name: twenty-five-bar-tower
description: >-
  The lightest transmission tower, a space truss of 25 bars in eight groups, under two load cases with
  limits on stress and displacement.
source: >-
  Schmit and Farshi (1974), AIAA Journal 12(5), 692-699; best known weight, 545.16 lb, from Lamberti (2008),
  Computers and Structures 86, 1936-1953 (source recalled)

constants:
  group: [0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 4, 5, 5, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7]
  tension: 40                                                                  # ksi
  compression: [35.092, 11.590, 17.305, 35.092, 35.092, 6.759, 6.959, 11.082]  # ksi, by group
  sway: 0.35                                                                   # in

variables:
  area: {bounds: [0.01, 3.4], size: 8, unit: in2}

analyses:
  tower:
    truss:
      nodes:    # in
        1: [-37.5, 0, 200]
        2: [37.5, 0, 200]
        3: [-37.5, 37.5, 100]
        4: [37.5, 37.5, 100]
        5: [37.5, -37.5, 100]
        6: [-37.5, -37.5, 100]
        7: [-100, 100, 0]
        8: [100, 100, 0]
        9: [100, -100, 0]
        10: [-100, -100, 0]
      members: [    # a group to a line
        [1, 2],
        [1, 4], [2, 3], [1, 5], [2, 6],
        [2, 4], [2, 5], [1, 3], [1, 6],
        [3, 6], [4, 5],
        [3, 4], [5, 6],
        [3, 10], [6, 7], [4, 9], [5, 8],
        [4, 7], [3, 8], [5, 10], [6, 9],
        [6, 10], [3, 7], [4, 8], [5, 9]]
      supports: [7, 8, 9, 10]
      loads:    # kip
        - {1: [0, 20, -5], 2: [0, -20, -5]}
        - {1: [1, 10, -5], 2: [0, 10, -5], 3: [0.5, 0, 0], 6: [0.5, 0, 0]}
      area: area[group]
      modulus: 10000    # ksi
      density: 0.1      # lb/in3

minimize: tower.mass

constraints:
  strength: -compression[group] <= tower.stress <= tension
  stiffness: -sway <= tower.displacement <= sway

expect:
  objective: 545.162710
  tolerance: 1e-4
  optima: 1
  x:
    area: [0.01, 1.98704255304, 2.99348127595, 0.01, 0.01, 0.6839619332, 1.67689114013, 2.66214047664]
