"""map.html: one file that works with the network off."""

import base64
import html
import json
import re
from importlib.resources import files
from pathlib import Path
from typing import Any

import folium
from xstatic.pkg import jquery, leaflet

from geokit.export.drawing import Drawing
from geokit.export.web.content import pack_backdrop, pack_frame
from geokit.export.web.panel import write_panel
from geokit.export.web.thinning import fit
from geokit.result import Result

MOST_BYTES = 8_000_000
# folium's own lines, and the notes that thinning may add to the panel.
_SPARE_BYTES = 60_000
_SCRIPTS = (
    "text.js",
    "places.js",
    "positions.js",
    "unpack.js",
    "rasters.js",
    "shapes.js",
    "names.js",
    "legend.js",
    "controls.js",
    "readout.js",
    "lookup.js",
    "search.js",
    "table.js",
    "figures.js",
    "print.js",
    "start.js",
)


def web_map(result: Result) -> folium.Map:
    """The reviewer's map. A notebook shows it, and folium layers can be added to it."""
    return _page(Drawing(result))


def write(drawing: Drawing, folder: Path) -> None:
    (folder / "map.html").write_bytes(_page(drawing).get_root().render().encode())


class _Verbatim(folium.Element):
    """Text for the page. folium's own elements would read users' braces as a template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text


class _Start(folium.MacroElement):
    """Starts our script once folium has made the Leaflet map."""

    def render(self, **kwargs: Any) -> None:
        start = _Verbatim(f"geokit.start({self._parent.get_name()});")
        self.get_root().script.add_child(start, name=self.get_name())


def _page(drawing: Drawing) -> folium.Map:
    script = "\n".join(_own(name) for name in _SCRIPTS)
    head = (
        f"<title>{html.escape(drawing.result.title)}</title>\n"
        f'<meta name="description" content="{html.escape(drawing.result.answer)}">\n'
        '<link rel="icon" href="data:,">\n'  # Or the browser would ask a server for one.
        f"{_libraries()}\n<style>{_own('page.css')}</style>\n"
        f'<script>const geokit = (() => {{\n"use strict";\n{script}\n'
        "return { start };\n})();</script>"
    )
    content = pack_frame(drawing) | {"backdrop": pack_backdrop(drawing)}
    fixed = len((head + write_panel(drawing, []) + _as_script(content)).encode()) + _SPARE_BYTES
    parts, notes = fit(drawing, MOST_BYTES - fixed)
    content |= parts

    page = folium.Map(
        location=(drawing.plane.latitude, drawing.plane.longitude),
        tiles=None,
        prefer_canvas=True,
        zoom_snap=0.25,
        fade_animation=False,
    )
    page.default_js, page.default_css = [], []
    page.glyphicons_css = ""
    figure = page.get_root()
    figure.header.add_child(_Verbatim(head))
    figure.html.add_child(_Verbatim(write_panel(drawing, notes)))
    figure.html.add_child(_Verbatim(_as_script(content)))
    page.add_child(_Start())
    return page


def _as_script(content: dict[str, Any]) -> str:
    # With no "<" in it, nothing that a user wrote can end the element.
    text = json.dumps(content, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json" id="geokit-content">{text}</script>'


def _own(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _libraries() -> str:
    """Leaflet, and the jQuery that folium's own popups need, from their installed packages."""
    folder = Path(leaflet.BASE_DIR)

    def embed(image: re.Match[str]) -> str:
        picture = base64.b64encode((folder / image[1]).read_bytes()).decode()
        return f"url(data:image/png;base64,{picture})"

    sheet = re.sub(r"url\((images/[\w.-]+)\)", embed, (folder / "leaflet.css").read_text("utf-8"))
    scripts = [
        re.sub(r"//# sourceMappingURL=\S+", "", path.read_text("utf-8"))
        for path in (folder / "leaflet.js", Path(jquery.BASE_DIR, "jquery.min.js"))
    ]
    return f"<style>{sheet}</style>" + "".join(f"\n<script>{script}</script>" for script in scripts)
