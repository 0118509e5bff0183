// The legend.

function colourBar(raster) {
  const [low, high] = [raster.stops[0][0], raster.stops.at(-1)[0]];
  const at = (value, made) => Object.assign(made, { style: `left:${(100 * (value - low)) / (high - low)}%` });
  const colours = element("div", "colours");
  colours.style.background = `linear-gradient(to right, ${raster.stops.map(([, colour]) => colour)})`;
  const ticks = raster.ticks.filter((_, index) => raster.ticks.length <= 6 || index % 2 === 0);
  const heading = element("h3", "", raster.label);
  heading.title = raster.description;
  if (raster.names.length > 12) return [heading, element("p", "", "Click a place to read its name.")];
  const marks = raster.marks.map(([name, value]) =>
    element("p", "swatch", element("i", "mark"), `${name}: ${showValue(Number(value.toPrecision(4)), raster.unit)}`),
  );
  const classes = raster.names.length ? raster.names : raster.classLabels;
  if (classes.length) {
    const swatch = (index) => Object.assign(element("i", "class"), { style: `background:${raster.stops[index][1]}` });
    return [heading, ...classes.map((label, index) => element("p", "swatch", swatch(index), label)), ...marks];
  }
  return [
    heading,
    element("div", "bar", colours, ...raster.marks.map(([, value]) => at(value, element("i", "")))),
    element("div", "ticks", ...ticks.map((value) => at(value, element("span", "", showValue(value, ""))))),
    ...marks,
  ];
}

function swatches(layer, shown) {
  const rows = layer.parts.filter(shown).flatMap((part) => part.symbols).map((symbol) => {
    if (symbol.star) return element("p", "swatch", starIcon(symbol), symbol.label);
    const swatch = element("i", layer.kind);
    const alpha = Math.round(255 * symbol.opacity).toString(16).padStart(2, "0");
    swatch.style.background = symbol.hatched ? `url(${hatching(symbol.edge).tile.toDataURL()})` : symbol.colour + alpha;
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
  const fit = () => box.style.setProperty("--map-height", `${map.getSize().y}px`);
  map.on("resize", fit);
  fit();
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
