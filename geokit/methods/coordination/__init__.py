"""The method `coordination`: lists of transmitters against receivers, areas and borders."""
