// What is at a place: its position, each raster's value, each zone's verdict, and any feature.

const AREAS = ["zone", "outline", "contour"];
const CLICK_PIXELS = 11;

const withUnit = (text, unit) => `${text} ${unit}`.replace(" °", "°").trim();
const fixed = (value, decimals) => value.toFixed(decimals).replace("-", "−");

function showValue(value, unit) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return String(value);
  return withUnit(value.toLocaleString("en", { maximumFractionDigits: 6 }).replace("-", "−"), unit);
}

function cellOf(layer, index, name) {
  return layer.rows[index][layer.columns.findIndex(([column]) => column === name)] ?? null;
}

function pairs(rows) {
  const lines = rows.map(([label, text, className = ""]) =>
    element("div", "", element("dt", "", label), element("dd", className, text)),
  );
  return element("dl", "", ...lines);
}

function readout(map, content, shown, latitude, longitude) {
  const east = near(longitude, 0);
  const position = [
    `${Math.abs(latitude).toFixed(5)}° ${latitude < 0 ? "S" : "N"}`,
    `${Math.abs(east).toFixed(5)}° ${east < 0 ? "W" : "E"}`,
  ];
  const rows = [];
  if (content.site) {
    const { metres, azimuth } = geodesic(content.site, [latitude, longitude]);
    const bearing = (Math.round((azimuth / RADIAN) * 10 + 3600) % 3600) / 10;
    rows.push(["Distance from the site", `${(metres / 1000).toFixed(2)} km`]);
    rows.push(["Bearing from the site", `${bearing.toFixed(1)}°`]);
  }
  const values = content.rasters.map((raster) => raster.valueAt(latitude, longitude));
  content.rasters.forEach(({ title, step, unit, names }, index) => {
    const decimals = Math.max(0, Math.round(-Math.log10(step)));
    const value = values[index];
    rows.push([title, value === null ? "no value" : (names[value - 1] ?? withUnit(fixed(value, decimals), unit))]);
  });
  // Beyond the map nothing was computed, which is not the same as being clear of a zone.
  const unmapped = values.length && values.every((value) => value === null);

  const details = [];
  const clicked = map.latLngToContainerPoint([latitude, longitude]);
  const isClose = ([[[[x, y]]]]) =>
    map.latLngToContainerPoint([y, near(x, longitude)]).distanceTo(clicked) <= CLICK_PIXELS;
  const zonesFirst = (a, b) => (b.kind === "zone") - (a.kind === "zone");
  for (const layer of [...content.layers].reverse().sort(zonesFirst)) {
    const hits = layer.shapes.flatMap((shape, index) =>
      (shape.dimension ? contains(shape, latitude, longitude) : isClose(shape.parts)) ? [index] : [],
    );
    const nameOf = (index) => String(cellOf(layer, index, "name") ?? layer.title);
    if (AREAS.includes(layer.kind)) {
      const outside = unmapped && layer.kind !== "outline" ? "beyond the map" : "outside";
      const listed = layer.shapes.length <= 8 ? layer.shapes.map((_, index) => index) : hits.slice(0, 8);
      const inside = layer.kind === "zone" ? "inside zone" : "inside";
      for (const index of listed) {
        rows.push(hits.includes(index) ? [nameOf(index), "inside", inside] : [nameOf(index), outside]);
      }
      if (!listed.length) rows.push([layer.title, outside]);
    }
    for (const index of shown(layer) ? hits.slice(0, 4) : []) {
      const cells = layer.columns.flatMap(([name, label, unit], column) => {
        const value = layer.rows[index][column];
        return value === null || name === "name" ? [] : [[label, showValue(value, unit)]];
      });
      const block = element("details", "", element("summary", "", nameOf(index)), pairs(cells));
      block.open = !AREAS.includes(layer.kind);
      details.push(block);
    }
  }
  return element("div", "readout", element("h3", "", position.join(", ")), pairs(rows), ...details);
}
