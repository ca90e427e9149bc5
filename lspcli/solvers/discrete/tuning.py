"""The numbers that steer the search of discrete choices. A pair is a base, and what difficulty adds."""

# Every design is evaluated if they, times their variables and rows, are at most this many: about a second.
MOST_ENUMERATED, MOST_ENUMERATED_WITH_CODE = 3e7, 1000

# The designs that a round climbs from, and the climbs from perturbed designs when nothing is continuous.
CLIMBS, RESTARTS = (3, 1), (2, 6)
# Neighbours in one batch. Each must be refined if some variables are continuous, and only evaluated if not.
MIXED_BREADTH, PURE_BREADTH = (30, 15), (1000, 1000)
# A variable with so few values is tried at each. Others move by these strides, about evenly in magnitude.
ALL_VALUES_UP_TO, STRIDES = 16, (1, 2, 3, 5, 8, 16, 40, 100, 1000)
# A large value also moves by these, up to ten times itself, or a climb along an open bound would never end.
LONG_STRIDES = tuple(10**power for power in range(4, 15))
# Among several changes at once, the chance of each falls with this power of its size.
SMALL_CHANGES = 1.5
# The designs that a climb remembers, as ties and runners-up.
MOST_SEEN = 200

# Relaxed problems in one branch and bound, the fewest that are worth it, and how many are solved at once.
RELAXED_NODES, LEAST_RELAXED_NODES, NODES_AT_ONCE = 150, 8, 24

# HiGHS's nodes for a linear model that is exact, rising each time that they run out; and for a guess.
MILP_NODES, GUESS_NODES = (300, 1200, 4800), 60
# Trust regions, tried in turn: as a share of the bounds, in cells, and in cells whose effect is proportional.
MILP_RADII, MOST_MILPS = ((1.0, 14, 1e4), (0.1, 2, 2), (0.01, 1, 1)), 10
# The linear model holds the shortest so many single changes, and so many products with continuous steps.
MOST_MOVES, MOST_PRODUCTS = 1500, 600
