"""The numbers that steer the search for a front. Costs are in shares of their ranges along it."""

# How many designs are listed, unless the user says.
KEEP = 100
# How many are held, for each that is listed and at least.
HELD_PER_KEPT, LEAST_HELD = 10, 2000

# A lead of this much in one cost is not worth the whole range of another, with continuous variables and
# without. Otherwise a design that leads by a rounding error would stay, however poor it was in the rest.
NEGLIGIBLE = (1e-9, 1e-13)
# The weight of the costs' sum beside the level, which lowers the costs that the level does not press on.
# With less, the local method would take its first gain from them for rounding.
SUM_WEIGHT = 1e-4
# Designs this near each other, in their costs or in the unit cube, are one.
SAME = 1e-7
# A cost whose range is under this share of its size is the same all along the front.
FLAT = 1e-9
# A step between neighbours of more than this many spacings is a break in the front.
BREAK = 1.5
# A step this long is taken for one before the spacing is known. Levels are set these shares of the way in.
WIDE_BREAK, INTO_BREAK = 0.1, (1 / 3, 2 / 3)
# How often at most the breaks are tried.
BREAK_PASSES = 4
# A level this far above a cost leaves it free.
FREE = 10.0

# The local method's iterations, beyond one for each variable, and the first step of a start that is near.
ITERATIONS, NEAR_REACH, FAR_REACH = 40, 0.1, 0.3
# The work of a round: generations of designs that are only evaluated, if some variables are continuous and
# if none is, and how many are in each.
GENERATIONS, DISCRETE_GENERATIONS, BROOD = 6, 60, 400
# Then the starts that are refined: the best of those, changed designs, random ones, and discrete neighbours.
PROMISING, HOPS, RANDOM_STARTS, NEIGHBOURS = 30, 15, 10, 400
# With no continuous variable, a neighbour costs only its evaluation and its memory.
DISCRETE_NEIGHBOURS, NEIGHBOUR_ELEMENTS = 50_000, 4_000_000
# A variable with up to this many values has them all as neighbours.
FEW_VALUES = 4
# Levels are drawn this many times over, so as to take those that are furthest from any known design.
# They go this share of the way past the designs between which they are drawn.
DRAWN_PER_LEVEL, OVERSHOOT = 10, 0.15
# The share of that work that is spent on the user's code, and the variables up to which it is spent in full.
CODE_EFFORT, FULL_EFFORT_UP_TO = 0.25, 40

# A round has found nothing new if it beats no design by more than this in every cost.
NOTICEABLE = 1e-3
# How many such rounds end the search, if all variables are continuous and if not; and its limits otherwise.
QUIET_ROUNDS, MOST_ROUNDS, MOST_WORK = (1, 2), 25, 20.0
# How often the listed designs' neighbours are tried in the end, with continuous variables and without.
LAST_PASSES = (4, 50)
# How many starts are refined at once: on the user's code, and otherwise by the size of their Hessians.
CODE_PIECE, PIECE_ELEMENTS = 32, 500_000
# The share of the levels that are approached from any design of the front, and not from the nearest.
FROM_AFAR = 0.25
# Half of those starts are first moved this share of the way to another design.
INWARDS = 0.2
# With fewer evaluations left than this, a round does less.
FULL_BUDGET = 20_000

# For a mixed-integer linear model: the work in all, the nodes of each program, and the levels set at once.
LINEAR_WORK, LINEAR_NODES, LINEAR_PIECE = 6.0, 500, 10
# A level this far under a design shuts it out, whatever the linear solver's tolerances.
JUST_PAST = 1e-5
