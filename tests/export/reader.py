"""Drives map.html in a browser."""

import io
import json

import numpy as np
from PIL import Image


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
        self.page.evaluate(f"void {self.map}.closePopup().setView({view})")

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

    def switch(self, label):
        self.page.hover(".leaflet-control-layers")
        self.page.locator(".leaflet-control-layers").get_by_label(label).click()
        self.page.mouse.move(0, 0)
        self.page.wait_for_timeout(100)

    def picture(self):
        self.page.wait_for_timeout(100)
        return np.asarray(Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")).astype(int)

    def save(self, label):
        with self.page.expect_download() as saving:
            self.page.get_by_role("button", name=label).click()
        return json.loads(saving.value.path().read_bytes())


def number(text):
    return float(text.replace("−", "-").split()[0].rstrip("°"))


def count(picture, colour, within=45):
    return (np.abs(picture - colour).max(axis=2) < within).sum()
