"""The words in a station's column `verdict`."""

FAILS, NOT_ASSESSED, PASSES = "fails", "not assessed", "passes"
# To exceed a border's trigger level is no breach, so it has words of its own.
REQUIRED, NOT_REQUIRED = "coordination required", "not required"
# Screening leaves these open: only a cautious contour reaches them, or one comes close.
MARGINAL, NEAR = "marginal", "near the contours"
FAILING_WORDS, PASSING_WORDS = (FAILS, REQUIRED), (PASSES, NOT_REQUIRED)
