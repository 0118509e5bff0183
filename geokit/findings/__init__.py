"""What several methods say alike of an analysis: criteria in words, worst paths and points."""
