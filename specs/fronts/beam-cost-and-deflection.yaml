name: beam-cost-and-deflection
description: The cost of a welded cantilever against its deflection.
source: After Deb and Srinivasan (2006), with the formulas of pymoo's welded_beam
constants: {load: 6000, span: 14}
variables: {weld: [0.125, 5], lap: [0.1, 10], depth: [0.1, 10], width: [0.125, 5]}
let:
  arm: sqrt(lap^2 + (weld + depth)^2) / 2
  polar: sqrt(2) * weld * lap * (lap^2 / 12 + (weld + depth)^2 / 4)
  direct: load / (sqrt(2) * weld * lap)
  twist: load * (span + lap / 2) * arm / polar
minimize:
  cost: 1.10471 * weld^2 * lap + 0.04811 * depth * width * (span + lap)
  deflection: 2.1952 / (width * depth^3)
constraints:
  shear: sqrt(direct^2 + twist^2 + direct * twist * lap / arm) <= 13600
  bending: 6 * load * span / (width * depth^2) <= 30000
  fit: weld <= width
  buckling: 64746.022 * (1 - 0.0282346 * depth) * depth * width^3 >= load
expect:
  objective: 2.3809565
