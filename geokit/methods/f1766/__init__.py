"""The method `F.1766`: the exclusion zone round a radio telescope, by ITU-R F.1766-0."""
