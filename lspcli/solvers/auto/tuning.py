"""The numbers that steer `auto`. Lengths are shares of the unit cube, and work is in rough seconds.

A problem's *difficulty* counts the rounds whose starts ended in several basins, or nowhere feasible. Effort
that is given as a pair is a base, and what each step of difficulty adds to it.
"""

# The acceptance set: a base and a share for each variable, within limits on its designs and its elements.
KEEP, KEEP_PER_VARIABLE, LEAST_KEEP, MOST_KEEP, MOST_KEEP_ELEMENTS = 60, 6, 20, 200, 12_000
# Difficulty stops adding effort here: beyond it, more rounds do better than larger ones.
MOST_DIFFICULTY = 6
# A round has its full effort with this many evaluations for each variable, and shrinks below that.
FULL_BUDGET = 10_000
# The first sample is so many times the set; more once there are ties, which are often in small basins.
SAMPLE, SAMPLE_WITH_TIES = 3, 12
# A quarter of the sample is spread over so many decades, since bounds are often far too generous.
DECADES = 6
# The standard deviation, in decades, of the common multiple of their scales that wide variables are drawn at.
WIDE_DECADES = 0.8
# With the user's code, the best of so many draws by the other constraints is evaluated.
SCREENED = 50
# How often a sample that is mostly undefined is drawn again, each time larger.
REDRAWS = 30

# Cuts of the level in a round. Hard problems go deeper in every other round, to follow a funnel.
CUTS = 3
# Walks need only stay this close to the equalities; refining meets them to rounding.
WALK_VIOLATION = 1e-7
# The share of a walk's steps of each kind: see `walks.Proposals`.
WALK_MIX = {
    "nearby": 0.15,
    "scaled": 0.27,
    "whole": 0.1,
    "cuboid": 0.05,
    "redrawn": 0.15,
    "crossed": 0.12,
    "part": 0.16,
}
# With discrete variables, this share moves one of them up a cell and another down.
WALK_EXCHANGES = 0.12

# Starts. A first round may be the only one, so it has more than one that has others to agree with.
FIRST_STARTS, STARTS, STARTS_PER_OPTIMUM, LEAST_STARTS = 27, (18, 9), 3, 6
# Beyond this many variables a start costs so much that a round has fewer.
FULL_STARTS_UP_TO = 40
# First steps: from a random start, from the user's own, and from the best of the set.
RANDOM_REACH, GIVEN_REACH, BEST_REACH = 0.2, 0.05, 0.02
# A start's first step is this share of the way to the nearest better design, so that it keeps to its basin.
BASIN_SHARE = 0.2
# What cannot win is resolved only to this share of its gap: a start, which may be a local optimum, and a hop.
START_ACCURACY, HOP_ACCURACY = 1e-8, 1e-4
# Two designs this close are one, for the count of starts that agree.
SAME_PLACE = 1e-3

# Basin hopping: the designs that it starts from, the hops in a batch, and its limits in a round.
ELITE, HOPS, MOST_HOPS, HOP_ELEMENTS, MOST_HOP_BATCHES, MOST_HOP_WORK = 8, (16, 8), 60, 2000, 40, 5.0
# It is not needed once this share of the starts reach the best value, and ends after so many idle batches.
SUPPORT, MOST_PATIENCE = 0.3, 4
# The designs in a scan along all the axes, and along one.
SCAN_POINTS, SCAN_LENGTH = 6000, 400
# The share of hops of each kind: see `hopping.perturbed`.
HOP_MIX = {
    "redrawn": 0.3,
    "cornered": 0.15,
    "few shaken": 0.1,
    "shaken": 0.15,
    "crossed": 0.15,
    "swapped": 0.15,
}

# The search for more ties ends after so many passes or so much work in a round.
MOST_TIE_PASSES, MOST_TIE_WORK = 30, 10.0

# Stopping. One round will do if at least so many starts, and this share of them, reach its best value.
ONE_ROUND, TWO_ROUNDS, FEW_BASINS = (12, 0.5), (6, 0.15), 3
# An optimum with so many separate designs is a ridge. So many separate ties are worth one more round.
RIDGE, MANY_TIES = 4, 20
# A hard problem ends after so much work without a gain, or so much in all, or so many rounds.
PATIENCE, MOST_WORK, MOST_ROUNDS = 6.0, 17.0, 60
# After a proof, rounds go on for the sake of ties until two reach the value, or to this round or work.
PROVED = (4, 2.0)
# With nothing feasible: the rounds after which little more work is spent, and those after which none is.
INFEASIBLE_ROUNDS = (8, 20)

# The final set's level is this share of the optimum above it, or of the rise near it if that is less.
FINAL_MARGIN = 1e-3
