"""The numbers that decide what ties, and what is one optimum.

Lengths are shares of the unit cube. The *rise* is how much the cost changes in a step of `RISE_STEP` from
the best design: a yardstick that no offset or unit can distort.
"""

RISE_STEP = 1e-2
# A cost below this share of its terms may be a zero that they miss by cancelling.
CANCELLED = 1e-4
# Values tie to this share of themselves, but never to less or more than these shares of the rise.
TIE, TIE_BY_RISE = 1e-7, (1e-9, 1e-5)
# And always to the rounding of a long sum.
ROUNDING = 2e-14
# A design that has not been polished may be this share of the rise above its optimum.
UNPOLISHED = 1e-4
# A lead over a design that meets its constraints exactly is put down to the tolerance within these shares.
SPENT_SLACK = (1e-9, 1e-4)
# Polishing is repeated, at most so often, while it gains more than the least share above.
MOST_POLISHES = 6

# Two designs this close are one if the cost between them is constant.
SAME_PLACE = 1e-3
# Places along a line between two designs. Uneven, so that they cannot all land on a lattice of optima.
ALONG = (0.07, 0.29, 0.47, 0.73, 0.94)
# Steps along a curved ridge, as shares of the way left. An isolated optimum pulls the first straight back.
MARCH = (0.01, 0.14, 0.17, 0.2, 0.25, 0.33, 0.5, 0.6)
# The designs kept of one ridge, and those after which more are hardly worth placing.
MOST_PER_RIDGE, RIDGE_SEEN = 60, 12

# Local optima that are remembered, and that are listed.
MOST_OTHERS, LISTED_OTHERS = 32, 20
# One must come back, from a nudge, to within this share of its gap above the best.
RETURNED = 2e-3

# Recombinations for each known optimum and each variable, and in all.
MIXTURES_PER_OPTIMUM, MIXTURES_PER_VARIABLE, MOST_MIXTURES = 30, 10, 5000
# The share of each kind: see `ties.recombined`.
MIXTURES = {"negated": 0.1, "mirrored": 0.1, "translated": 0.2, "crossed": 0.4, "swapped": 0.2}
# One is refined if it is this nearly feasible, and within this share of the rise of the best value.
PROMISING = (1e-4, 0.1)
# The ties whose discrete neighbours are tried in one pass: with continuous variables, and without.
PLATEAU_CENTRES = (3, 40)
