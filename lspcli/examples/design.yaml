# Solve it:              lsp solve design.yaml
# Change a constant:     lsp solve design.yaml --set volume=20
# Try your own design:   lsp check design.yaml --at radius=1.2 --at height=2.5
description: "A design: the cheapest closed tank that holds a given volume."

constants:
  volume: 10         # m3
  wall_price: 80     # per m2
  end_price: 160     # per m2

# What the search may change. A bound may be open, as in [0, inf].
variables:
  radius: {bounds: [0.2, 3], unit: m}
  height: {bounds: [0.2, 6], unit: m}

# Names for parts of the calculation. Each may use those above it.
let:
  wall_area: 2 * pi * radius * height
  end_area: pi * radius^2

minimize: wall_price * wall_area + 2 * end_price * end_area

constraints:
  capacity: end_area * height >= volume
  shape: 0.5 <= height / radius <= 3

# Optional: what `lsp bench` checks. The search never reads it.
expect:
  objective: 2614.523
