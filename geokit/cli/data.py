"""`geokit data`: the terrain cache, and the user's own copies of ITU files."""

from pathlib import Path

import click

from geokit.cli import terminal
from geokit.errors import InputError, require_range

_SETS = click.Choice(["copernicus-90", "copernicus-30"])
_ITU_TERMS = (
    "The refractivity maps are the ITU's copyright, and are not part of geokit. They are "
    "downloaded for your own use only. Do not pass them on, or publish them, without the ITU's "
    "permission. This is a summary, and not the ITU's wording: read the notice in the archive, "
    "and the terms at https://www.itu.int/en/Pages/copyright.aspx"
)


@click.group()
def data() -> None:
    """Fetch terrain and ITU files, and manage the cache."""


@data.command()
@click.argument("study", type=click.Path(path_type=Path), metavar="[STUDY.toml]", required=False)
@click.option(
    "--latitude", type=float, help="In place of a study: the latitude of a disc's centre."
)
@click.option("--longitude", type=float, help="The longitude of the disc's centre.")
@click.option("--radius-km", type=float, help="The disc's radius.")
@click.option(
    "--source", type=_SETS, help="The terrain set.  [default: the study's, or copernicus-90]"
)
@click.option("--mirror", metavar="ADDRESS", help="A copy of the Copernicus bucket.")
def fetch(study: Path | None, source: str | None, mirror: str | None, **disc: float | None) -> None:
    """Download the terrain that a study, or a disc, needs."""
    with terminal.plain_errors(), terminal.progress_bars() as progress:
        from geokit.geo.grid import LARGEST_RADIUS_KM
        from geokit.geo.plane import Plane
        from geokit.study import check
        from geokit.terrain.cache import cache_folder
        from geokit.terrain.copernicus import DEFAULT_SET, Copernicus
        from geokit.terrain.terrain import LONGEST_STEP_M
        from geokit.terrain.tiles import tiles_in_disc

        given = {key: value for key, value in disc.items() if value is not None}
        if len(given) != (0 if study else len(disc)):
            raise InputError(
                "Give either a study, or all of --latitude, --longitude and --radius-km."
            )
        if study:
            chosen = {"terrain.source": source, "terrain.mirror": mirror}
            overrides = {key: value for key, value in chosen.items() if value}
            read = check(study, overrides=overrides, fetch=True, progress=progress).inputs
            files = [path for path in map(Path, read) if path.is_relative_to(cache_folder())]
        else:
            radius_km = given.pop("radius_km")
            require_range("--radius-km", radius_km, 0.01, LARGEST_RADIUS_KM)
            tiles = tiles_in_disc(Plane(**given), radius_km * 1000 + LONGEST_STEP_M / 2)
            tile_set = Copernicus(source or DEFAULT_SET, mirror)
            tile_set.fetch(tiles, progress)
            files = tile_set.files(tiles)
    terminal.say_list("In the cache, ready for use offline", map(str, files))
    if not files:
        terminal.say("No downloaded terrain is needed there.")


@data.command("fetch-refractivity")
@click.option(
    "--address", help="The zip's address.  [default: GEOKIT_REFRACTIVITY_ADDRESS, or the ITU's]"
)
def fetch_refractivity(address: str | None) -> None:
    """Download the ITU's refractivity maps, and register them.

    They are the ITU's copyright, and are for your own use only.
    """
    from geokit.inputs.itu.refractivity import download_address, download_archive, register_maps
    from geokit.terrain.download import without_password

    with terminal.plain_errors():
        address = download_address(address)
        terminal.say(_ITU_TERMS)
        terminal.say(f"Downloading {without_password(address)}", bold=True)
        archive = download_archive(address)
        terminal.say(f"The archive is kept as {archive}")
        _say_maps_registered(register_maps(archive))


@data.command("list")
def show() -> None:
    """Show what is cached and registered."""
    from geokit.inputs.itu.p1546_curves import registered_workbook
    from geokit.inputs.itu.refractivity import registered_folder, registered_maps
    from geokit.terrain.copernicus import SETS, Copernicus

    with terminal.plain_errors():
        for name in SETS:
            held = Copernicus(name).holding()
            terminal.say(
                f"{name}: {_count(held.tiles)}, {held.megabytes:,.1f} MB, in {held.folder}",
                bold=True,
            )
            if held.tiles:
                terminal.say(" ".join(held.tiles), indent="  ")
        state = f"registered, in {registered_folder()}" if registered_maps() else "not registered"
        terminal.say(f"The ITU's refractivity maps: {state}", bold=True)
        workbook = registered_workbook()
        state = f"registered, in {workbook.parent}" if workbook else "not registered"
        terminal.say(f"The ITU's P.1546 curves: {state}", bold=True)


@data.command()
@click.option("--source", type=_SETS, help="The terrain set to delete.  [default: both]")
def clear(source: str | None) -> None:
    """Delete downloaded terrain. Registered ITU files stay."""
    from geokit.terrain.copernicus import SETS, Copernicus

    with terminal.plain_errors():
        for tile_set in map(Copernicus, [source] if source else SETS):
            held = tile_set.holding()
            tile_set.clear()
            terminal.say(f"{tile_set.name}: deleted {_count(held.tiles)}, {held.megabytes:,.1f} MB")


@data.command()
@click.argument("source", type=click.Path(path_type=Path), metavar="FILE_FOLDER_OR_ZIP")
def register(source: Path) -> None:
    """Keep your copy of the ITU's files for all studies.

    The refractivity maps are DN50.TXT and N050.TXT, from the zip of Recommendation ITU-R P.452.
    `geokit data fetch-refractivity` downloads them for you.
    The curves of P.1546 are the workbook "Tabulated field strength values P1546.xls".
    """
    from geokit.inputs.itu.p1546_curves import WORKBOOK, holds_curves, register_curves
    from geokit.inputs.itu.refractivity import holds_maps, register_maps

    with terminal.plain_errors():
        maps, curves = holds_maps(source), holds_curves(source)
        if not (maps or curves):
            raise InputError(
                f"{source} holds no DN50.TXT or N050.TXT, which come in the zip of Recommendation "
                f'ITU-R P.452, and no workbook of P.1546 curves, such as "{WORKBOOK}".'
            )
        if maps:
            _say_maps_registered(register_maps(source))
        if curves:
            terminal.say(
                f"Registered the P.1546 curves, in {register_curves(source)}. "
                'A study whose model is "P.1546" now reads them.'
            )


def _say_maps_registered(folder: Path) -> None:
    terminal.say(
        f"Registered the refractivity maps, in {folder}. "
        "A study that gives no delta_n or n0 now reads them."
    )


def _count(tiles: list[str]) -> str:
    return f"{len(tiles):,} {'tile' if len(tiles) == 1 else 'tiles'}"
