name: antenna-match
description: The coil and capacitor of an L network that match a 50 ohm feeder to an antenna at 14.2 MHz.

constants:
  Z0: 50
  ZL: 120 - 35j
  ω: 2 * π * 14.2e6

variables:
  L: {bounds: [1e-9, 1e-4], scale: log, unit: H}
  C: {bounds: [1e-13, 1e-8], scale: log, unit: F}

let:
  parallel(a, b): a * b / (a + b)
  Zin: 1j * ω * L + parallel(ZL, 1 / (1j * ω * C))
  Γ: (Zin - Z0) / (Zin + Z0)

constraints:
  matched: real(Zin) == Z0 and imag(Zin) == 0

# The L network's design equations have one solution in which both parts are positive.
expect:
  objective: 0
  optima: 1
  x: {L: 7.097845397691404e-07, C: 8.391677344052267e-11}
