name: pumped-village
description: >-
  The cheapest pipes and pumping for a village with a well and a water tower. Every junction keeps its
  pressure in the worst hour, and the tower ends the day as full as it began. Needs lspcli[epanet].
source: Written for lspcli, with invented prices.

constants:
  tariff: 0.15    # $/kWh
  years: 12       # of pumping, as a present value

variables:
  pipe:
    size: 8
    catalogue:
      name: [DN80, DN100, DN150, DN200, DN250]
      bore: [80, 100, 150, 200, 250]      # mm
      price: [48, 58, 87, 124, 168]       # $/m

analyses:
  net:
    pipes: {inp: pumped-village.inp, diameter: pipe.bore, duration: 24}

let:
  laying: sum(pipe.price * net.length)
  pumping: 365 * years * tariff * sum(net.energy)
  least_pressure: min(net.pressure)

minimize: laying + pumping

constraints:
  service: net.pressure >= 30    # m
  refill: net.tank_level[-1] >= net.tank_level[0]
  reserve: net.tank_level >= 1

expect:
  objective: 764367.22
  tolerance: 1e-5
  x: {pipe: [DN200, DN150, DN80, DN100, DN100, DN80, DN80, DN150]}
