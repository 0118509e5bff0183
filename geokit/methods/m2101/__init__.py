"""IMT networks against victims on the ground, after ITU-R M.2101."""
