name: portal-frame
description: >-
  The lightest pitched portal frame of a 15 m shed, from rolled sections, under snow, wind and a hoist.
  The limits are on elastic stress and deflection. Buckling is not checked.
source: Written for lspcli. The sections are the IPE series of EN 10365, with rounded properties.

constants:
  span: 15    # m
  eaves: 5    # m
  group: [0, 1, 1, 0]    # columns, rafters

variables:
  section:
    size: 2
    catalogue:    # cm2, cm4, cm3
      name: [IPE200, IPE220, IPE240, IPE270, IPE300, IPE330, IPE360, IPE400, IPE450, IPE500, IPE550, IPE600]
      A: [28.5, 33.4, 39.1, 45.9, 53.8, 62.6, 72.7, 84.5, 98.8, 116, 134, 156]
      I: [1943, 2772, 3892, 5790, 8356, 11770, 16270, 23130, 33740, 48200, 67120, 92080]
      W: [194, 252, 324, 429, 557, 713, 904, 1156, 1500, 1928, 2441, 3069]
  rise: {bounds: [0.5, 4], unit: m}

analyses:
  shed:
    frame:
      nodes: {A: [0, 0], B: [0, eaves], C: [span / 2, eaves + rise], D: [span, eaves], E: [span, 0]}
      members: {left: [A, B], windward: [B, C], leeward: [C, D], right: [D, E]}
      supports: {A: pinned, E: pinned}
      area: 1e-4 * section.A[group]
      inertia: 1e-8 * section.I[group]
      section_modulus: 1e-6 * section.W[group]
      modulus: 210e9    # Pa
      density: 7850     # kg/m3
      loads:            # N, N/m
        - gravity: 9.81    # roofing and snow
          members: {windward: {projected: [0, -9000]}, leeward: {projected: [0, -9000]}}
        - gravity: 9.81    # wind from the left
          members: {left: {uniform: [2500, 0]}, leeward: {normal: 1200}, right: {uniform: [1200, 0]}}
        - gravity: 9.81    # a hoist
          members: {windward: {point: [0, -40000], at: 0.6}}

minimize: shed.mass

constraints:
  strength: shed.stress <= 160e6
  sway: abs(shed.ux) <= eaves / 150
  sag: shed.uy >= -span / 250

expect:
  objective: 1451.150986
  tolerance: 1e-6
  optima: 1
  x: {section: [IPE360, IPE360], rise: 1.8039231745}
