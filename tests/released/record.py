"""Records what this version promises, for later ones. Run: python -m tests.released.record"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import geokit
from geokit import shipped
from geokit.examples import list_examples
from tests.released.surface import surface

HERE = Path(__file__).resolve().parent
# What makes each example quick.
SMALLER = {
    "F.1766": {"grid.cell_m": 1000, "monte_carlo.max_batches": 5},
    "jodrell-bank": {"grid.cell_m": 1000, "monte_carlo.max_batches": 5},
    "loss": {"grid.cell_m": 1000},
    "M.1316": {"grid.cell_m": 2000, "monte_carlo.batch_samples": 200},
    "M.1583": {"monte_carlo.trials": 10},
    "M.1652": {"grid.cell_m": 1000, "aggregate.trials": 10},
    "SF.1719-statistical": {"grid.cell_m": 1000, "monte_carlo.max_batches": 5},
}


def output_names(result):
    """The name of each part of a result, and of its columns or its unit."""
    names = {f"raster {name}": [each.unit] for name, each in result.rasters.items()}
    names |= {f"layer {name}": list(each.features) for name, each in result.layers.items()}
    names |= {f"table {name}": list(each) for name, each in result.tables.items()}
    return names | {f"figure {name}": [] for name in (*result.curves, *result.skies)}


def save(path, entries):
    """One entry to a line, so that a change is easy to see."""
    lines = (
        f"{json.dumps(key)}: {json.dumps(each, ensure_ascii=False)}"
        for key, each in entries.items()
    )
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def record(folder):
    shutil.copytree(shipped.EXAMPLES, folder)
    save(folder / "surface.json", surface())
    outputs = {}
    for name in list_examples():
        overrides = SMALLER.get(name, {})
        result = geokit.run(folder / f"{name}.toml", overrides=overrides)
        outputs[name] = {"overrides": overrides, "names": output_names(result)}
        with tempfile.TemporaryDirectory() as scratch:
            geokit.write(result, scratch, formats="csv")
            text = Path(scratch, "summary.json").read_text("utf-8")
        # As if it came from another machine.
        for place in (folder, shipped.BASE):
            text = text.replace(json.dumps(str(place))[1:-1], "/elsewhere")
        save(folder / f"{name}.summary.json", json.loads(text))
    save(folder / "outputs.json", outputs)


if __name__ == "__main__":
    if (target := HERE / geokit.__version__).exists():
        sys.exit(f"{target} is recorded already. Raise the version first.")
    record(target)
