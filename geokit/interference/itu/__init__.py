"""Each Recommendation's own mathematics, under its number."""
