name: heat-sink
description: The mass of a finned heat sink against how hot it runs at 30 W. The cooling law is only illustrative.
constants: {power: 30, width: 100}
variables:
  fins: {bounds: [4, 24], type: integer}
  thickness: {bounds: [0.6, 4], unit: mm}
  height: {bounds: [10, 70], unit: mm}
  length: {bounds: [50, 200], unit: mm}
  metal:
    catalogue: {name: [aluminium, copper], density: [2.7e-3, 8.9e-3], conductivity: [0.17, 0.39]}
let:
  gap: (width - fins * thickness) / (fins - 1)
  film: 9e-6 * (100 / length)^0.25 * tanh((gap / 6)^2)
  reach: height * sqrt(2 * film / (metal.conductivity * thickness))
  area: length * (width + 2 * fins * height * tanh(reach) / reach)
minimize:
  mass: metal.density * length * (4 * width + fins * thickness * height)
  rise: power / (film * area)
constraints:
  cleaning: gap >= 3
  slenderness: height <= 40 * thickness
  too_hot: power / (film * area) <= 90
expect:
  objective: 76.992018
