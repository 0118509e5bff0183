"""Says how results differ. It reads what every Result has, and knows no method."""

# The `method` of a result that is made from other results, and not from a study.
COMPARISON, SWEEP = "comparison", "sweep"
