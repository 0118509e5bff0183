"""Drives map.html in a browser."""

import io
import json
import re
import zlib

import numpy as np
from PIL import Image


def _starting(label):
    """One layer's title may name another."""
    return re.compile(rf"^\s*{re.escape(label)}")


class Reader:
    """Someone with the page open."""

    def __init__(self, browser, path, **device):
        context = browser.new_context(
            offline=True, **{"viewport": {"width": 1300, "height": 850}} | device
        )
        self.page, self.complaints = context.new_page(), []
        self.page.on(
            "console",
            lambda message: message.type == "error" and self.complaints.append(message.text),
        )
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on(
            "request",
            lambda request: (
                request.url == path.as_uri()
                or request.url.startswith("data:")
                or self.complaints.append(request.url)
            ),
        )
        self.page.goto(path.as_uri())
        self.page.wait_for_selector("body[data-ready]")
        self.map = self.page.get_attribute(".folium-map", "id")

    def look_at(self, latitude, longitude, zoom):
        view = f"[{latitude}, {longitude}], {zoom}, {{animate: false}}"
        self.settle()
        self.page.evaluate(f"void {self.map}.closePopup().setView({view})")

    def settle(self):
        """Waits until the map has moved to make room for a popup."""
        self.page.wait_for_function(f"!{self.map}._panAnim?._inProgress")

    def middle(self):
        box = self.page.locator(".folium-map").bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click(self, latitude, longitude):
        self.look_at(latitude, longitude, 14)
        self.page.mouse.click(*self.middle())
        return self.readout()

    def type(self, position):
        self.page.fill("#position", position)
        self.page.press("#position", "Enter")
        return self.readout()

    def readout(self):
        script = "rows => rows.map(row => [...row.children].map(cell => cell.textContent))"
        rows = dict(self.page.eval_on_selector_all(".readout > dl > div", script))
        return rows | {"position": "".join(self.page.locator(".readout h3").all_text_contents())}

    def features(self):
        """The names of the stations, lines and shapes in the readout, in its order."""
        return self.page.locator(".readout summary .title").all_text_contents()

    def is_on_top(self, selector):
        """Whether nothing covers any part of an element, and all of it is on the screen."""
        self.settle()
        script = """made => {
          const { left, top, width, height } = made.getBoundingClientRect();
          const shares = [0.03, 0.25, 0.5, 0.75, 0.97];
          const at = (x, y) => document.elementFromPoint(left + x * width, top + y * height);
          return shares.every((x) => shares.every((y) => made.contains(at(x, y))));
        }"""
        return self.page.eval_on_selector(selector, script)

    def focused(self):
        return self.page.locator(":focus")

    def switch(self, label):
        self.page.hover(".leaflet-control-layers")
        self.page.locator(".leaflet-control-layers").get_by_label(_starting(label)).click()
        self.page.mouse.move(0, 0)
        self.page.wait_for_timeout(100)

    def picture(self):
        self.page.wait_for_timeout(100)
        return np.asarray(Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")).astype(int)

    def save(self, label):
        with self.page.expect_download() as saving:
            self.page.get_by_role("button", name=_starting(label)).click()
        return json.loads(saving.value.path().read_bytes())


def number(text):
    return float(text.replace("−", "-").split()[0].rstrip("°"))


def font_sizes_pt(pdf):
    """As they come out on paper, after any shrinking of the page."""
    sizes = set()
    for stream in re.findall(rb"/FlateDecode\s*/Length \d+>> stream\n(.*?)\nendstream", pdf, re.S):
        scales = [1.0]
        for line in zlib.decompress(stream).splitlines():
            words = line.split()
            if line == b"q":
                scales.append(scales[-1])
            elif line == b"Q":
                scales.pop()
            elif line.endswith(b" cm") and len(words) == 7:
                scales[-1] *= abs(float(words[0]))
            elif line.endswith(b" Tf") and len(scales) > 1:
                sizes.add(round(scales[-1] * float(words[1]), 1))
    return sizes


def count(picture, colour, within=45):
    return (np.abs(picture - colour).max(axis=2) < within).sum()


def hatched_share(picture):
    """The share of the pixels that are much bluer than the rest, as a zone's hatching is."""
    blueness = picture[..., 2] - picture[..., 0]
    return float((blueness > np.median(blueness) + 30).mean())
