// Puts the page together on the Leaflet map that folium made.

// Bottom to top. Leaflet's own tiles are at 200, and its overlays at 400.
const PANES = { land: 150, shade: 160, heat: 250, lines: 390, failing: 590 };

async function start(map) {
  try {
    await build(map, JSON.parse(document.getElementById("geokit-content").textContent));
    document.body.dataset.ready = "true";
  } catch (error) {
    const advice = "The map could not be drawn. It needs a browser from 2023 or later.";
    document.getElementById("answer").append(element("p", "failure", advice));
    throw error;
  }
}

async function build(map, content) {
  const { backdrop, colours, middle } = content;
  for (const [name, height] of Object.entries(PANES)) map.createPane(name).style.zIndex = height;
  // Beyond the edges of a map of the world there is no sea.
  map.getContainer().style.background = content.world ? "#fff" : colours.sea;
  map.setMinZoom(content.world ? 0 : 2).setMaxZoom(17).fitBounds(content.view, { animate: false });
  map.attributionControl.setPrefix("Leaflet");
  L.control.scale({ imperial: false, maxWidth: 140 }).addTo(map);

  const plain = async (name, look) => shapeLayer(await unpackShapes(backdrop[name]), middle, () => look);
  const own = L.layerGroup([await plain("land", { pane: "land", stroke: false, fillColor: colours.land, fillOpacity: 1 })]);
  if (content.world) {
    map.createPane("sea").style.zIndex = PANES.land - 1;
    const look = { pane: "sea", interactive: false, stroke: false, fillColor: colours.sea, fillOpacity: 1 };
    own.addLayer(L.rectangle([[-90, -180], [90, 180]], look));
  }
  if (backdrop.hillshade) own.addLayer(rasterLayer(await unpackRaster(backdrop.hillshade), { pane: "shade" }, true));
  const lines = L.layerGroup([
    await plain("coast", { pane: "lines", color: colours.coast, weight: 1 }),
    await plain("borders", { pane: "lines", color: colours.border, weight: 1.3, dashArray: "6 4" }),
  ]);
  // Zones are drawn once, so a second copy of the world beside this one would seem to have none.
  const once = content.world ? { noWrap: true, bounds: [[-90, -180], [90, 180]] } : {};
  content.rasters = await Promise.all(content.rasters.map(unpackRaster));
  for (const raster of content.rasters) raster.drawn = rasterLayer(raster, { pane: "heat", ...once });
  for (const [order, layer] of content.layers.entries()) {
    // A pane for each keeps their order, whichever is switched on last.
    map.createPane(`layer-${order}`).style.zIndex = 300 + order + (layer.kind === "station" ? 150 : 0);
    layer.shapes = await unpackShapes(layer.shapes);
    const lookOf = (index) => {
      const symbol = layer.symbols[layer.symbolOf[index]];
      const above = symbol.failing && layer.kind === "station" ? { pane: "failing", radius: 6.5 } : {};
      return { pane: `layer-${order}`, ...symbolLook(symbol), ...above };
    };
    // Each class that has a name of its own gets a switch.
    const apart = layer.symbols.length > 1 && layer.symbols[0].name !== null;
    layer.parts = (apart ? layer.symbols : [null]).map((symbol, kind) => ({
      title: symbol ? [layer.heading, symbol.label].filter(Boolean).join(": ") : layer.title,
      symbols: symbol ? [symbol] : layer.symbols,
      drawn: shapeLayer(layer.shapes, middle, lookOf, (index) => !symbol || layer.symbolOf[index] === kind),
    }));
  }

  const shown = (each) => (each.parts ? each.parts.some(shown) : map.hasLayer(each.drawn));
  const stationNames = (layer, failing) =>
    layer.worstFirst.flatMap((index) => {
      const [[[[x, y]]]] = layer.shapes[index].parts;
      const [name, kind] = [cellOf(layer, index, "name"), layer.symbolOf[index]];
      const wanted = layer.symbols[kind].failing === failing && shown(layer.parts[kind] ?? layer);
      return wanted ? [[name === null ? null : String(name), y, x]] : [];
    });
  const writeNames = nameWriter(map, middle, () => {
    const layers = content.layers.filter((each) => each.kind === "station" && shown(each));
    layers.sort((a, b) => a.shapes.length - b.shapes.length);
    const names = (failing) => (layer) => {
      const places = stationNames(layer, failing);
      return [places, "station", (failing ? places : layer.shapes).length <= FEW_STATIONS];
    };
    // A lone station is what the map is about, so it keeps its place before any that fail.
    const lone = layers.filter((each) => each.shapes.length === 1);
    return [
      ...lone.map(names(false)),
      ...layers.map(names(true)),
      ...layers.slice(lone.length).map(names(false)),
      [map.hasLayer(lines) ? backdrop.places : [], "place", false],
    ];
  });
  const drawLegend = addLegend(map, content, shown);
  for (const each of [own, lines]) each.addTo(map);
  for (const each of [...content.rasters.slice(0, 1), ...content.layers.flatMap((layer) => (layer.visible ? layer.parts : []))]) each.drawn.addTo(map);

  const control = L.control.layers({ "Terrain (offline)": own, ...Object.fromEntries(onlineMaps(content.tileService, once)) });
  for (const each of [...[...content.layers].reverse().flatMap((layer) => layer.parts), ...content.rasters]) control.addOverlay(each.drawn, asHtml(each.title));
  control.addOverlay(lines, "Coast, borders and places").addTo(map);
  map.on("overlayadd", ({ layer }) => {
    // Smaller zones stay on top of larger ones, whichever is switched on last.
    const family = content.layers.find(({ parts }) => parts.some((part) => part.drawn === layer));
    if (family?.parts.length > 1) family.parts.filter(shown).forEach((part) => part.drawn.invoke("bringToFront"));
    // One heatmap at a time: two would blend into colours that are on neither legend.
    if (!content.rasters.some((each) => each.drawn === layer)) return;
    setTimeout(() => content.rasters.forEach((each) => each.drawn !== layer && each.drawn.remove()));
  });
  map.on("overlayadd overlayremove", drawLegend).on("overlayadd overlayremove moveend", writeNames);
  drawLegend();
  const legend = document.querySelector(".legend");
  map.fitBounds(content.view, { animate: false, paddingBottomRight: [legend.open ? legend.offsetWidth : 0, 0] });
  writeNames();

  const tell = (latitude, longitude) =>
    L.popup({ minWidth: 240, maxWidth: 300, maxHeight: Math.max(180, map.getSize().y - 130) })
      .setLatLng([latitude, longitude])
      .setContent(readout(map, content, shown, latitude, longitude))
      .openOn(map);
  map.on("click", ({ latlng }) => tell(latlng.lat, latlng.lng));
  document.getElementById("find").addEventListener("submit", (event) => {
    event.preventDefault();
    const position = parsePosition(document.getElementById("position").value);
    const advice = "Give the latitude and then the longitude, like 39.23, 9.12 or 39°13′48″N 9°7′12″E.";
    document.getElementById("find-error").textContent = position ? "" : advice;
    if (!position) return map.closePopup();
    const place = [position[0], near(position[1], middle)];
    map.setView(place, map.getZoom(), { animate: false });
    map.getContainer().scrollIntoView({ block: "nearest" });
    tell(...place);
  });
  for (const picture of document.querySelectorAll(".figures img")) {
    picture.addEventListener("click", () => picture.classList.toggle("enlarged"));
  }
  addSaveButtons(content.layers);
  preparePrinting(map);
}
