"""The method `separation`: one kind of interferer against one site."""
