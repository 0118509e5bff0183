// Leaflet layers for rasters, shapes and names.

// Makes an element. Text goes in as text, never as HTML.
function element(tag, className, ...content) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...content);
  return made;
}

// For each level, its colour as one little-endian word. Level 0 is clear.
function palette({ stops, first, step }) {
  const rgb = stops.map(([, hex]) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  const bytes = new Uint8ClampedArray(4 * 65536);
  for (let level = 1, stop = 1; level < 65536; level++) {
    const value = (level + first) * step;
    while (stop < stops.length - 1 && value > stops[stop][0]) stop++;
    const along = (value - stops[stop - 1][0]) / (stops[stop][0] - stops[stop - 1][0]);
    const share = Math.min(Math.max(along, 0), 1);
    for (let c = 0; c < 3; c++) bytes[4 * level + c] = mix(rgb[stop - 1][c], rgb[stop][c], share);
    bytes[4 * level + 3] = 255;
  }
  return new Uint32Array(bytes.buffer);
}

// Warps a raster to the map's projection a tile at a time: exactly on a mesh, and linearly between.
function rasterLayer(raster, options, smooth = false) {
  const colours = palette(raster);
  const levelAt = smooth ? shadeSampler(raster) : raster.levelAt;
  const layer = L.gridLayer({ ...options, updateWhenZooming: false });
  layer.createTile = function (tile) {
    const size = devicePixelRatio > 1.4 ? 512 : 256;
    const [cells, canvas] = [16, Object.assign(element("canvas", ""), { width: size, height: size })];
    const amid = this._map.unproject(tile.add([0.5, 0.5]).multiplyBy(256), tile.z).lng;
    const mesh = Array.from({ length: (cells + 1) ** 2 }, (_, index) => {
      const across = L.point(index % (cells + 1), Math.floor(index / (cells + 1))).divideBy(cells);
      const { lat, lng } = this._map.unproject(across.add(tile).multiplyBy(256), tile.z);
      return raster.pixelAt(lat, lng, amid);
    });
    const image = new ImageData(size, size);
    const words = new Uint32Array(image.data.buffer);
    const span = size / cells;
    for (let y = 0; y < size; y++) {
      const [j, down] = [Math.floor(y / span), ((y % span) + 0.5) / span];
      const edge = (i, c) => mix(mesh[j * (cells + 1) + i][c], mesh[(j + 1) * (cells + 1) + i][c], down);
      for (let i = 0; i < cells; i++) {
        const [column, row, nextColumn, nextRow] = [edge(i, 0), edge(i, 1), edge(i + 1, 0), edge(i + 1, 1)];
        for (let x = 0; x < span; x++) {
          const share = (x + 0.5) / span;
          words[y * size + i * span + x] = colours[levelAt(mix(column, nextColumn, share), mix(row, nextRow, share))];
        }
      }
    }
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
  };
  return layer;
}

// Blends the hillshade between its pixels, but never land with water, which is its value 0.
function shadeSampler({ levelAt, first }) {
  const water = Math.max(-first, 0);
  return (column, row) => {
    const own = levelAt(column, row);
    if (own <= water) return own;
    const [x, y] = [column - 0.5, row - 0.5];
    const [across, down] = [x - Math.floor(x), y - Math.floor(y)];
    const at = (dx, dy) => {
      const level = levelAt(x + dx, y + dy);
      return level > water ? level : own;
    };
    return Math.round(mix(mix(at(0, 0), at(1, 0), across), mix(at(0, 1), at(1, 1), across), down));
  };
}

// Each part is moved by whole turns to the side of the antimeridian where the map is.
function latLngs(shape, middle) {
  return shape.parts.map((rings) => {
    let [west, east] = [180, -180];
    for (const [x] of rings[0]) [west, east] = [Math.min(west, x), Math.max(east, x)];
    const turn = near((west + east) / 2, middle) - (west + east) / 2;
    return rings.map((ring) => ring.map(([x, y]) => L.latLng(y, x + turn)));
  });
}

// If the shape was split at the antimeridian, its rings without the cuts; otherwise null.
function trueEdges(shape, parts) {
  const onCut = ([x, y]) => Math.abs(x) === 180 || Math.abs(y) === 90;
  const rings = shape.parts.flat();
  if (!rings.some((ring) => ring.some(onCut))) return null;
  return parts.flat().flatMap((ring, index) => {
    const lines = [[]];
    ring.forEach((point, at) => {
      if (at && onCut(rings[index][at]) && onCut(rings[index][at - 1])) lines.push([]);
      lines.at(-1).push(point);
    });
    return lines.filter((line) => line.length > 1);
  });
}

function shapeLayer(shapes, middle, lookOf, wanted = () => true) {
  const drawn = shapes.flatMap((shape, index) => {
    if (!wanted(index)) return [];
    // Clicks are answered by the readout, for all layers at once.
    const look = { interactive: false, smoothFactor: 0, ...lookOf(index) };
    const parts = latLngs(shape, middle);
    if (shape.dimension === 2) {
      const edges = trueEdges(shape, parts);
      if (!edges) return L.polygon(parts, look);
      return [L.polygon(parts, { ...look, stroke: false }), L.polyline(edges, { ...look, fill: false })];
    }
    if (shape.dimension === 1) return L.polyline(parts.flat(), { ...look, fill: false });
    return parts.map(([[point]]) => L.circleMarker(point, { radius: shapes.length > 50 ? 4 : 6.5, ...look }));
  });
  return L.layerGroup(drawn);
}

function symbolLook(symbol) {
  return {
    color: symbol.edge,
    weight: symbol.width,
    dashArray: symbol.dashed ? "7 6" : null,
    fill: symbol.opacity > 0,
    fillColor: symbol.colour,
    fillOpacity: symbol.opacity,
  };
}

// So few stations are the map's subject, and are named even over other stations' markers.
const FEW_STATIONS = 12;

// Writes names beside places, in order, leaving out any that would cover an earlier one or a station.
// `sources` gives lists of [name or null, latitude, longitude], each with "station" or "place", and
// whether its names may cover stations.
function nameWriter(map, middle, sources) {
  const names = L.layerGroup().addTo(map);
  return () => {
    names.clearLayers();
    const [frame, taken] = [L.bounds([0, 0], map.getSize()), []];
    const lists = sources().map(([places, kind, insists]) => ({
      kind,
      insists,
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
    for (const { kind, insists, spots } of lists) {
      for (const { name, place, x, y } of spots) {
        if (name === null || taken.length >= 60) continue;
        const length = 22 + 7.5 * name.length;
        const free = (kind === "station" && x > length ? [1, -1] : [1])
          .map((side) => ({
            side,
            box: L.bounds([x - side * 8, y - 10], [x + side * length, y + 10]),
            covers: coversMarker(...[x + side * 2, x + side * (length - 6)].sort((a, b) => a - b), y),
          }))
          .filter(({ box, covers }) => (insists || !covers) && !taken.some((other) => other.overlaps(box)));
        const chosen = free.find(({ covers }) => !covers) ?? free[0];
        if (!chosen) continue;
        taken.push(kind === "station" ? chosen.box : chosen.box.extend([x - 14, y - 16]).extend([x, y + 16]));
        const icon = L.divIcon({ className: `name ${kind} ${chosen.side < 0 ? "left" : ""}`, html: element("span", "", name), iconSize: [0, 0] });
        L.marker(place, { icon, interactive: false, keyboard: false }).addTo(names);
      }
    }
  };
}
