"""The method `M.1316`: keeping satellite phones away from a radio telescope, by ITU-R M.1316-1."""
