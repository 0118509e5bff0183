"""The command that describes study files."""

import json
from pathlib import Path

import click

from geokit.cli import terminal


@click.command()
@click.argument("method", required=False)
@click.option("--markdown", is_flag=True, help="Give tables to read, in place of the schema.")
@click.option(
    "--out",
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="FILE",
    help="Save it, in UTF-8.",
)
def schema(method: str | None, markdown: bool, out: Path | None) -> None:
    """Print a JSON Schema of study files, for every method or one.

    Save it as study.schema.json, and begin a study with the line "#:schema ./study.schema.json".
    An editor with a TOML extension then completes and checks the keys.
    """
    from geokit.export.staging import staged
    from geokit.schema.json_schema import json_schema
    from geokit.schema.markdown import reference_page

    with terminal.plain_errors():
        text = reference_page(method) if markdown else json.dumps(json_schema(method), indent=2)
        if out:
            with staged(out.parent) as new:
                (new / out.name).write_text(text.rstrip() + "\n", encoding="utf-8", newline="\n")
            terminal.say(f"Wrote {out}")
        else:
            click.echo(text.rstrip().encode())
