name: two-loop-network-geometry
description: >-
  The cheapest pipes, one catalogue size per link, that keep 30 m of pressure at every node of a
  two-loop water network, stated by its nodes and links.
source: >-
  Alperovits and Shamir (1977), Water Resources Research 13(6), 885-900; single-size form of Yassien (1993),
  problem 32-1-40-34 (journal details recalled)

constants:
  inches: [1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24]
  price: [2, 5, 8, 11, 16, 23, 32, 50, 60, 90, 130, 170, 300, 550]    # $/m

variables:
  diameter: {choices: inches, size: 8, unit: in}

analyses:
  net:
    pipes:
      units: {flow: m3/h, diameter: in}
      reservoirs: {1: 210}
      nodes: [2, 3, 4, 5, 6, 7]
      elevation: [150, 160, 155, 150, 165, 160]
      demand: [100, 100, 120, 270, 330, 200]
      links: [[1, 2], [2, 3], [2, 4], [4, 5], [4, 6], [6, 7], [3, 5], [5, 7]]
      length: 1000
      roughness: 130
      coefficient: 15260 * 3600^1.852 / 100^4.87    # 15260 for flow in m3/h and diameter in cm
      diameter_exponent: 4.87
      diameter: diameter

minimize: sum(net.length * interp(diameter, inches, price))

constraints:
  service_pressure: net.pressure >= 30

expect:
  objective: 419000
  tolerance: 1e-4
  optima: 1
  x: {diameter: [18, 10, 16, 4, 16, 10, 10, 1]}
