// The choice of layers and base map, and saving.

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

function addLayerControl(map, content, shown, { ground, lines, once }) {
  const control = L.control.layers({ "Terrain (offline)": ground, ...Object.fromEntries(onlineMaps(content.tileService, once)) });
  const parts = [...content.layers].reverse().flatMap((layer) => layer.parts);
  for (const each of [...parts, ...content.rasters]) control.addOverlay(each.drawn, asHtml(each.title));
  control.addOverlay(lines, "Coast, borders and places").addTo(map);
  const box = control.getContainer();
  const toggle = box.querySelector(".leaflet-control-layers-toggle");
  // Leaflet opens the list at Enter, but leaves the keyboard no way in or out.
  box.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target === toggle) {
      event.preventDefault();
      control.expand();
      box.querySelector("input").focus();
    } else if (event.key === "Escape") {
      control.collapse();
      toggle.focus();
    }
  });
  box.addEventListener("focusout", ({ relatedTarget }) => relatedTarget && !box.contains(relatedTarget) && !box.matches(":hover") && control.collapse());
  map.on("overlayadd", ({ layer }) => {
    // Smaller zones stay on top of larger ones, whichever is switched on last.
    const family = content.layers.find(({ parts }) => parts.some((part) => part.drawn === layer));
    if (family?.parts.length > 1) family.parts.filter(shown).forEach((part) => part.drawn.invoke("bringToFront"));
    // One heatmap at a time: two would blend into colours that are on neither legend.
    if (!content.rasters.some((each) => each.drawn === layer)) return;
    setTimeout(() => content.rasters.forEach((each) => each.drawn !== layer && each.drawn.remove()));
  });
}

function addSaveButtons(layers) {
  const areas = layers.filter((layer) => AREAS.includes(layer.kind));
  for (const layer of areas) {
    const save = () => {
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
    };
    byId("saves").append(button("", save, layer.title));
  }
  if (areas.length) byId("saves").prepend(element("p", "", "Save as GeoJSON"));
}
