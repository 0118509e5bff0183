"""The method `F.1766`: the exclusion zone around a radio telescope, by ITU-R F.1766-0."""
