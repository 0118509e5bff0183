"""Describes the keys of study files, from the tables that check them."""
