"""The numbers that share effort between the search and SCIP. Work is in rough seconds."""

# What SCIP may always do: little beside the start of the command.
BASE_WORK = 0.1
# And for each unit of the search's own work: while its rounds agree, and otherwise as SCIP gains or not.
SHARE_IF_AGREED, SHARE_IF_GAINING, SHARE_IF_STALLED = 0.5, 3.0, 1.0
# SCIP is gaining if the later half of its work found a better design, or left this share of the gap.
GAINING = 0.7
# What it gets before the general search on a large model with constraints: if that has discrete variables,
# and if not. With discrete variables it also goes first from this many variables, for so much work.
OPENING_WORK = (8.0, 1.0)
MIDDLING, MIDDLING_WORK = 25, 3.0
# An opening ends early if SCIP has a design and no longer gains, after this much work.
STALLED_OPENING = 2.5
# With at most so many continuous variables, SCIP may branch on them before the discrete ones.
FEW_CONTINUOUS = 3
# What it gets at the end, if the search could not confirm its result.
DOUBT_WORK = 3.0
# A turn is worth taking if it adds this share to the work so far, and is so many times the setting up.
LEAST_TURN, SETUPS = 0.3, 3
SETUP_PER_ATOM, SETUP_PER_ENTRY = 1e-4, 5e-6
# With this much work or more, SCIP looks for designs as well as for a bound.
HEAVY_FROM = 0.4
# SCIP reports after a step, which is as long as all before it, within these limits.
STEP_WORK = (0.25, 1.0)
# A bound closes slowly on a long fit: one with more nonlinear terms than this, and this many to a variable.
FIT_TERMS, FIT_TERMS_PER_VARIABLE = 60, 12
# SCIP's scaling follows the best design, so it may start again so many times with a better one.
MOST_ATTEMPTS = 4
# A step is given up as hung after this many seconds, and so many more for each unit of its work.
PATIENCE = (60.0, 60.0)
# Under a time limit SCIP stops with this share left, for its designs to be refined. It is ended soon after.
TIME_TO_REFINE, OVERRUN = 0.05, 0.2
# With more continuous variables than this, dense steps take too long to refine a design.
MOST_REFINED = 400
# The work on the question whether some rows conflict, and on all such questions, by default and if asked.
CONFLICT_WORK, ALL_CONFLICT_WORK = (0.3, 3.0), (2.0, 60.0)
# The passes and the work that go into ties, when no round of the general search follows.
TIE_LIMITS = (30, 2.0)
