name: nurse-roster
description: The cheapest week's roster for a ward, where nobody works an early shift straight after a late one.

sets:
  nurses: [Ana, Ben, Cho, Dev]
  days: [Mon, Tue, Wed, Thu, Fri]
  shifts: [early, late]

constants:
  rate: {Ana: 210, Ben: 190, Cho: 240, Dev: 175}
  premium: {early: 0%, late: 15%}
  most: {Ana: 4, Ben: 3, Cho: 5, Dev: 2}

variables:
  works: {over: [nurses, days, shifts], type: binary}

let:
  duties: sum(works[n, d, s] for d in days for s in shifts) for n in nurses

minimize: sum(rate[n] * (1 + premium[s]) * works[n, d, s] for n in nurses, d in days, s in shifts)

constraints:
  cover: sum(works[n, d, s] for n in nurses) >= 1 for d in days for s in shifts
  once: sum(works[n, d, :]) <= 1 for n in nurses for d in days
  rest: works[n, d - 1, late] + works[n, d, early] <= 1 for n in nurses for d in days if d != "Mon"
  contract: duties <= most
  leave: works[Ben, Fri] == 0

# Every way to give each shift one nurse was tried.
expect:
  objective: 2138
  tolerance: 1.0e-7
  optima: 20
