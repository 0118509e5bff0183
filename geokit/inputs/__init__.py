"""Tables, units, areas and population, read as people save them."""
