"""The words in a station's column `verdict`."""

FAILS, NOT_ASSESSED, PASSES = "fails", "not assessed", "passes"
# To exceed a border's trigger level is no breach, so it has words of its own.
REQUIRED, NOT_REQUIRED = "coordination required", "not required"
FAILING_WORDS, PASSING_WORDS = (FAILS, REQUIRED), (PASSES, NOT_REQUIRED)
