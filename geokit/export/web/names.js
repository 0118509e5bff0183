// Names beside stations, countries and towns.

// So few stations are the map's subject, and are named even over other stations' markers.
const FEW_STATIONS = 12;
// From further out, a name would cover many countries besides its own.
const COUNTRY_ZOOM = 4;

// In the map's own pixels.
function legendBounds(map) {
  const [corner, box] = [map.getContainer(), document.querySelector(".legend")].map((each) => each.getBoundingClientRect());
  return L.bounds([box.left - corner.left, box.top - corner.top], [box.right - corner.left, box.bottom - corner.top]);
}

// Writes names beside places, in order, leaving out any that would cover an earlier one or a station.
// `sources` gives lists of [name or null, latitude, longitude], each with "station", "country" or "place",
// whether its names may cover stations, and whether they are of stations that fail.
function nameWriter(map, middle, sources) {
  const names = L.layerGroup().addTo(map);
  return () => {
    names.clearLayers();
    const [frame, taken] = [L.bounds([0, 0], map.getSize()), []];
    const legend = legendBounds(map);
    const lists = sources().map(([places, kind, insists, failing]) => ({
      kind,
      insists,
      failing,
      spots: places
        .map(([name, latitude, longitude]) => ({ name, place: [latitude, near(longitude, middle)] }))
        .map((spot) => ({ ...spot, ...map.latLngToContainerPoint(spot.place) }))
        .filter(({ x, y }) => frame.contains([x, y])),
    }));
    // Markers by their row of pixels, so that a name is tried against few of them.
    const rows = Array.from({ length: frame.max.y + 1 }, () => []);
    for (const { kind, spots } of lists) for (const { x, y } of kind === "station" ? spots : []) rows[Math.floor(y)].push(x);
    const coversMarker = (left, right, y) =>
      rows.slice(Math.max(y - 11, 0), y + 12).some((row) => row.some((x) => x > left && x < right));
    for (const { kind, insists, failing, spots } of lists) {
      for (const { name, place, x: at, y } of spots) {
        if (name === null || taken.length >= 60) continue;
        const length = 22 + (kind === "country" ? 9.5 : 7.5) * name.length;
        // A country's name is centred on its point.
        const x = kind === "country" ? at - length / 2 : at;
        const free = (kind === "station" && x > length ? [1, -1] : [1])
          .map((side) => ({
            side,
            box: L.bounds([x - side * 8, y - 10], [x + side * length, y + 10]),
            covers: coversMarker(...[x + side * 2, x + side * (length - 6)].sort((a, b) => a - b), y),
          }))
          .map((each) => ({ ...each, isWhole: frame.contains(each.box) && !legend.overlaps(each.box) }))
          .sort((a, b) => b.isWhole - a.isWhole)
          .filter(({ box, covers }) => (insists || !covers) && !taken.some((other) => other.overlaps(box)));
        const chosen = free.find(({ covers }) => !covers) ?? free[0];
        if (!chosen) continue;
        taken.push(kind === "station" ? chosen.box : chosen.box.extend([x - 14, y - 16]).extend([x, y + 16]));
        const className = `name ${kind} ${chosen.side < 0 ? "left" : ""} ${failing ? "failing" : ""}`;
        const icon = L.divIcon({ className, html: element("span", "", name), iconSize: [0, 0] });
        L.marker(place, { icon, interactive: false, keyboard: false }).addTo(names);
      }
    }
  };
}

// What nameWriter is to name, in the order in which the names claim room.
function nameSources(content, shown, zoom, { countries = [], places: towns = [] }) {
  const layers = content.layers.filter((each) => each.kind === "station" && shown(each));
  layers.sort((a, b) => a.shapes.length - b.shapes.length);
  const names = (failing) => (layer) => {
    const places = layer.worstFirst.flatMap((index) => {
      const [[[[x, y]]]] = layer.shapes[index].parts;
      const name = cellOf(layer, index, "name");
      const wanted = layer.symbols[layer.symbolOf[index]].failing === failing && shown(layer.partOf(index));
      return wanted ? [[name === null ? null : String(name), y, x]] : [];
    });
    return [places, "station", (failing ? places : layer.shapes).length <= FEW_STATIONS, failing];
  };
  // A lone station is what the map is about, so it keeps its place before any that fail.
  const lone = layers.filter((each) => each.shapes.length === 1);
  return [
    ...lone.map(names(false)),
    ...layers.map(names(true)),
    ...layers.slice(lone.length).map(names(false)),
    [zoom >= COUNTRY_ZOOM ? countries : [], "country", false],
    [towns, "place", false],
  ];
}
