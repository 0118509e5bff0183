"""`python -m geokit`."""

from geokit.cli import main

main(prog_name="geokit")
