"""The method `links`: proposed fixed links against a register."""
