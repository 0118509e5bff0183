// The legend, the choice of base map, saving, and the layout for print.

// Leaflet takes labels and attributions as HTML.
const asHtml = (text) => element("span", "", text).innerHTML;

// None of these is asked for anything until the reader chooses it.
function onlineMaps(service, options) {
  const osm = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
  const maps = [
    ["OpenTopoMap", "https://tile.opentopomap.org/{z}/{x}/{y}.png", 17, `${osm}, SRTM; style © OpenTopoMap (CC BY-SA)`],
  ];
  // OpenStreetMap's own servers refuse pages that are opened from a file.
  if (location.protocol.startsWith("http")) {
    maps.unshift(["OpenStreetMap", "https://tile.openstreetmap.org/{z}/{x}/{y}.png", 19, osm]);
  }
  // Last, so that it takes the place of one above that has the same name.
  if (service) maps.push([asHtml(service.name), service.address, service.max_zoom, asHtml(service.attribution)]);
  return maps.map(([name, address, maxNativeZoom, attribution]) => [
    `${name} (online)`,
    L.tileLayer(address, { ...options, maxNativeZoom, attribution }),
  ]);
}

function colourBar(raster) {
  const [low, high] = [raster.stops[0][0], raster.stops.at(-1)[0]];
  const at = (value, made) => Object.assign(made, { style: `left:${(100 * (value - low)) / (high - low)}%` });
  const colours = element("div", "colours");
  colours.style.background = `linear-gradient(to right, ${raster.stops.map(([, colour]) => colour)})`;
  const ticks = raster.ticks.filter((_, index) => raster.ticks.length <= 6 || index % 2 === 0);
  const heading = element("h3", "", raster.label);
  heading.title = raster.description;
  if (raster.names.length > 12) return [heading, element("p", "mark", "Click a place to read its name.")];
  if (raster.names.length) {
    const swatch = (index) => Object.assign(element("i", ""), { style: `background:${raster.stops[index][1]}` });
    return [heading, ...raster.names.map((name, index) => element("p", "swatch", swatch(index), name))];
  }
  return [
    heading,
    element("div", "bar", colours, ...raster.marks.map(([, value]) => at(value, element("i", "")))),
    element("div", "ticks", ...ticks.map((value) => at(value, element("span", "", showValue(value, ""))))),
    ...raster.marks.map(([name, value]) =>
      element("p", "mark", `${name}: ${showValue(Number(value.toPrecision(4)), raster.unit)}`),
    ),
  ];
}

function swatches(layer, shown) {
  const rows = layer.parts.filter(shown).flatMap((part) => part.symbols).map((symbol) => {
    const swatch = element("i", layer.kind);
    const alpha = Math.round(255 * symbol.opacity).toString(16).padStart(2, "0");
    swatch.style.background = symbol.colour + alpha;
    swatch.style.border = `${Math.max(symbol.width, 1)}px ${symbol.dashed ? "dashed" : "solid"} ${symbol.edge}`;
    return element("p", "swatch", swatch, symbol.label);
  });
  return layer.heading ? [element("h3", "", layer.title), ...rows] : rows;
}

// Returns the function that redraws it for the layers now shown.
function addLegend(map, content, shown) {
  const body = element("div", "");
  const box = element("details", "legend", element("summary", "", "Legend"), body);
  box.open = map.getSize().x > 600;
  const slider = Object.assign(element("input", ""), { type: "range", min: 0, max: 1, step: 0.05, id: "opacity" });
  const fade = () => {
    map.getPane("heat").style.opacity = slider.value;
    box.style.setProperty("--opacity", slider.value);
  };
  slider.value = content.opacity;
  slider.addEventListener("input", fade);
  fade();
  L.DomEvent.disableClickPropagation(box).disableScrollPropagation(box);
  Object.assign(L.control({ position: "bottomright" }), { onAdd: () => box }).addTo(map);
  return () => {
    const heat = content.rasters.filter(shown).flatMap(colourBar);
    const opacity = heat.length ? [element("label", "opacity", "Opacity", slider)] : [];
    // What has no heading comes first, lest it seem to be under another layer's.
    const layers = content.layers.filter(shown).reverse().sort((a, b) => Boolean(a.heading) - Boolean(b.heading));
    body.replaceChildren(...layers.flatMap((layer) => swatches(layer, shown)), ...heat, ...opacity);
    box.hidden = !body.hasChildNodes();
  };
}

function addSaveButtons(layers) {
  const areas = layers.filter((layer) => AREAS.includes(layer.kind));
  for (const layer of areas) {
    const button = element("button", "", layer.title);
    button.addEventListener("click", () => {
      const features = layer.shapes.map((shape, index) => ({
        type: "Feature",
        properties: {
          ...Object.fromEntries(layer.columns.map(([name], column) => [name, layer.rows[index][column]])),
          ...(layer.thinned && { enlarged_for_display: true }),
        },
        geometry: { type: "MultiPolygon", coordinates: shape.parts },
      }));
      const text = JSON.stringify({ type: "FeatureCollection", features });
      const href = URL.createObjectURL(new Blob([text], { type: "application/geo+json" }));
      const download = `${layer.name}${layer.thinned ? "_enlarged" : ""}.geojson`;
      Object.assign(element("a", ""), { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    });
    document.getElementById("saves").append(button);
  }
  if (areas.length) document.getElementById("saves").prepend(element("p", "", "Save as GeoJSON"));
}

// The sheet is laid out before the browser prints, so that the map can be drawn at its size there.
function preparePrinting(map) {
  const legend = document.querySelector(".legend");
  let restore;
  addEventListener("beforeprint", () => {
    if (restore) return;
    const [middle, zoom, size, open] = [map.getCenter(), map.getZoom(), map.getSize(), legend.open];
    const refit = (zoomChange) => {
      map.invalidateSize({ pan: false });
      map.setView(middle, zoom + zoomChange(), { reset: true });
    };
    legend.open = true;
    document.body.classList.add("sheet");
    const panel = document.getElementById("panel");
    const overflows = () => panel.scrollWidth > panel.clientWidth + 1 || panel.scrollHeight > panel.clientHeight + 1;
    for (let points = 8; points >= 3; points -= 0.25) {
      // The figures give way before the words grow too small to read.
      document.body.classList.toggle("words-only", points < 6.5);
      panel.style.fontSize = `${points}pt`;
      if (!overflows()) break;
    }
    const shorter = ({ x, y }) => Math.min(x, y);
    refit(() => Math.floor(4 * Math.log2(shorter(map.getSize()) / shorter(size))) / 4);
    // Chromium would replay each canvas's strokes on paper, where clearing one paints it white.
    for (const canvas of map.getContainer().querySelectorAll("canvas")) {
      const context = canvas.getContext("2d");
      context.putImageData(context.getImageData(0, 0, canvas.width, canvas.height), 0, 0);
    }
    restore = () => {
      document.body.classList.remove("sheet", "words-only");
      [panel.style.fontSize, legend.open, restore] = ["", open, null];
      refit(() => 0);
    };
  });
  addEventListener("afterprint", () => restore?.());
}
