"""When a number counts as zero, and when two count as equal."""

# A column depends on others when less than this share of its squared length lies outside their
# span. Cross products square the condition number, and leave about this much rounding.
DEPENDENT = 1e-11
# A QR works on the columns themselves, so it resolves more: 1e-7 of the length, as R's lm does.
DEPENDENT_IN_QR = 1e-14
# Marginal fits put a ridge on their base model, which leaves more of a dependent column behind.
DEPENDENT_UNDER_RIDGE = 1e-10
# The products of MARS's hinges are differences of running sums, which lose more digits still.
DEPENDENT_HINGE = 1e-8
# Best subset updates one table, and every later move would carry the rounding of such a column.
DEPENDENT_IN_TABLE = 1e-8
# Cross products in single precision leave about this much.
DEPENDENT_IN_SINGLE = 1e-5

# Residual sums of squares are floored at this share of the total, so exact fits stay finite.
EXACT_FIT = 1e-20
# A penalised fit is only as exact as its solver, whose error must reward no larger model.
EXACT_PENALIZED_FIT = 1e-11

# Along a path, gains or knots within this share of each other tie, and the lowest index moves
# first. Rounding builds up from step to step.
TIED_STEPS = 1e-8
# Scores are computed afresh for each column, so only closer ones differ by rounding alone.
TIED_SCORES = 1e-10

# A line search takes a rise of the loss by this share for rounding, and gives up below this step.
ROUNDING_OF_LOSS = 1e-13
SHORTEST_STEP = 1e-15
# It accepts a step that gains this share of what was expected (Armijo's rule).
SUFFICIENT_DECREASE = 1e-4
# A fit has converged when a Newton step would lower the deviance by less than this.
CONVERGED = 1e-11

# A column that varies by less than this share of its size is constant up to rounding.
CONSTANT = 1e-14
