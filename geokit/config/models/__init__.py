"""Each propagation model's study keys, and the one registry of models."""
