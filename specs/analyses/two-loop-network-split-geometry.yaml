name: two-loop-network-split-geometry
description: >-
  The cheapest two-loop water network when each link may be laid in two neighbouring catalogue
  sizes, stated by its nodes and links.
source: >-
  Alperovits and Shamir (1977), Water Resources Research 13(6), 885-900; Yassien (1993), problem 32-1-40-34
  (journal details recalled)

constants:
  inches: [1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24]
  price: [2, 5, 8, 11, 16, 23, 32, 50, 60, 90, 130, 170, 300, 550]    # $/m

variables:
  size: {bounds: [0, 12], type: integer, size: 8}       # catalogue position of the narrower pipe
  wide_length: {bounds: [0, 1000], size: 8, unit: m}    # how much is laid in the next size up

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
      diameter: inches[size]
      second:
        length: wide_length
        diameter: inches[size + 1]

minimize: sum((net.length - wide_length) * price[size] + wide_length * price[size + 1])

constraints:
  service_pressure: net.pressure >= 30

expect:
  objective: 404227.8242
  tolerance: 1e-4
  x:
    size: [10, 6, 9, 0, 8, 5, 5, 0]
    wide_length: [0, 213.497386261, 0, 0, 711.051655676, 990.899059095, 903.914450263, 0]
