"""Files of satellites' orbits."""
