"""The numbers that steer the local method. Steps are in shares of each variable's range."""

# A step below this is lost in rounding. Until a design is polished, 10,000 times as much is close enough.
LEAST_STEP = 1e-14
# Until a design is polished, a gain below this share of its cost is not worth another iteration.
PRECISION = 1e-11
# A point counts as feasible if a step of this length would mend it.
FEASIBLE_STEP = 1e-9
# A step may be this many times as long as the last, so that a point does not leave its basin.
RADIUS_GROWTH = 3.0
# A point is given up after so many steps that went nowhere, each followed by a fresh Hessian.
FAILED_STEPS = 3
# Restoring feasibility has stalled when a step would remove less than this share of the breach.
STALLED_RESTORATION = 1e-4
# The work of a point with no step: two failed quadratic programs, and a third to restore it.
RESTORING_WORK = 1.5e-4

# Laggards. After `UNREVIEWED` iterations and one for each variable, progress is reviewed every few. A point
# is dropped if at its pace it needs more reviews than these to reach the best: at first, and later on.
UNREVIEWED, REVIEW_EVERY, PATIENT_REVIEWS = 9, 3, (30, 3)
# A point this near to an optimum that another has reached, and closing in, need not go the rest of the way.
ARRIVED = 1e-2

# Armijo's share of the predicted reduction that a step must achieve.
SUFFICIENT = 1e-4
# Penalties stay this many times their multipliers, since at 1 the merit function is only just exact.
PENALTY_MARGIN = 1.2
# Shorter steps are tried several at once, since a batch costs little more than one point.
LADDERS = ((1.0, 0.4, 0.12, 0.03), (1.0, 0.1, 1e-2, 1e-3, 1e-5))

# Levenberg and Marquardt's factors on the damping: after a whole step, a shortened one, and a short one.
DAMPING_FACTORS, WHOLE_STEP, SHORT_STEP = (0.1, 1.0, 4.0), 0.99, 0.3
# An exact Hessian is used while it takes at most this many multiplications for each of its elements.
PRODUCTS_PER_ELEMENT = 300
# A variable on a log scale is a trace if it counts for less than this share of the one that counts most.
# It has settled once its step is this share of itself, and may take so many steps that gain nothing.
TRACE, SETTLED_TRACE, IDLE_STEPS = 1e-4, 1e-4, 8
# Powell's (1978) least share of the expected curvature that a BFGS update may leave.
POWELL_DAMPING = 0.2
