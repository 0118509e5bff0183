// Puts the page together on the Leaflet map that folium made.

// Bottom to top. Leaflet's own tiles are at 200, and its overlays at 400.
const PANES = { sea: 149, land: 150, shade: 160, heat: 250, lines: 290, chosen: 440, stars: 580, failing: 590 };
const WORLD = [[-90, -180], [90, 180]];

async function start(map) {
  document.documentElement.lang = "en";
  document.body.append(Object.assign(element("p", ""), { id: "spoken", role: "status" }));
  try {
    await build(map, JSON.parse(byId("geokit-content").textContent));
    announce(document.querySelector("meta[name=description]").content);
    document.body.dataset.ready = "true";
  } catch (error) {
    const advice = "The map could not be drawn. It needs a browser from 2023 or later.";
    document.querySelector("#answer .lead").append(Object.assign(element("p", "failure", advice), { role: "alert" }));
    throw error;
  }
}

// The ground beneath the result, and the coast and borders over its rasters.
async function backdropLayers({ backdrop, colours, middle, world, view }) {
  const plain = async (name, look) => shapeLayer(await unpackShapes(backdrop[name]), middle, () => look);
  const ground = L.layerGroup([await plain("land", { pane: "land", stroke: false, fillColor: colours.land, fillOpacity: 1 })]);
  if (world) ground.addLayer(L.rectangle(WORLD, { pane: "sea", interactive: false, stroke: false, fillColor: colours.sea, fillOpacity: 1 }));
  if (backdrop.hillshade) ground.addLayer(rasterLayer(await unpackRaster(backdrop.hillshade), { pane: "shade" }, { smooth: true }));
  const isWide = view[1][0] - view[0][0] > 15;
  const weight = isWide ? 0.8 : 1.5;
  const lines = L.layerGroup([
    // A pale casing keeps the coast visible on the darkest colours.
    await plain("coast", { pane: "lines", color: "#ffffff", weight: 2.4 * weight, opacity: 0.7 }),
    await plain("coast", { pane: "lines", color: colours.coast, weight }),
    await plain("borders", { pane: "lines", color: colours.border, weight: 1.3, dashArray: "6 4" }),
  ]);
  return { ground, lines };
}

async function build(map, content) {
  const { colours, middle } = content;
  for (const [name, height] of Object.entries(PANES)) map.createPane(name).style.zIndex = height;
  document.body.style.setProperty("--criterion", colours.criterion);
  document.body.style.setProperty("--land", colours.land);
  // Beyond the edges of a map of the world there is no sea.
  map.getContainer().style.background = content.world ? "#fff" : colours.sea;
  map.setMinZoom(content.world ? 0 : 2).setMaxZoom(17).fitBounds(content.view, { animate: false });
  map.attributionControl.setPrefix("Leaflet");
  L.control.scale({ imperial: false, maxWidth: 140 }).addTo(map);

  const { ground, lines } = await backdropLayers(content);
  // Zones are drawn once, so a second copy of the world beside this one would seem to have none.
  const once = content.world ? { noWrap: true, bounds: WORLD } : {};
  content.rasters = await Promise.all(content.rasters.map(unpackRaster));
  for (const raster of content.rasters) raster.drawn = rasterLayer(raster, { pane: "heat", ...once }, { lineColour: colours.criterion });
  for (const [order, layer] of content.layers.entries()) {
    layer.shapes = await unpackShapes(layer.shapes);
    addParts(map, layer, order, middle);
  }

  const shown = (each) => (each.parts ? each.parts.some(shown) : map.hasLayer(each.drawn));
  const writeNames = nameWriter(map, middle, () => nameSources(content, shown, map.getZoom(), map.hasLayer(lines) ? content.backdrop : {}));
  const drawLegend = addLegend(map, content, shown);
  for (const each of [ground, lines]) each.addTo(map);
  for (const each of [...content.rasters.slice(0, 1), ...content.layers.flatMap((layer) => (layer.visible ? layer.parts : []))]) each.drawn.addTo(map);
  addLayerControl(map, content, shown, { ground, lines, once });
  map.on("overlayadd overlayremove", drawLegend).on("overlayadd overlayremove moveend", writeNames);
  drawLegend();
  const legend = document.querySelector(".legend");
  map.fitBounds(content.view, { animate: false, paddingBottomRight: [legend.open ? legend.offsetWidth : 0, 0] });
  writeNames();

  const lookUp = addLookUp(map, content, shown);
  const sources = tableSources(content);
  // One site alone needs no list.
  if (sources.reduce((count, { rows }) => count + rows.length, 0) > 1) {
    byId("search").hidden = false;
    addSearch(content.layers, lookUp);
    addTable(map, sources, lookUp);
  }
  prepareFigures(content);
  addSaveButtons(content.layers);
  preparePrinting(map, lookUp);
}
