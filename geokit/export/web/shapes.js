// Draws points, lines and areas.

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

const STAR_PIXELS = 28;

function starIcon({ colour, edge, width }) {
  const points = Array.from({ length: 10 }, (_, index) => {
    const [radius, angle] = [index % 2 ? 5.4 : 12.5, 36 * index * RADIAN];
    return [radius * Math.sin(angle), -radius * Math.cos(angle)];
  });
  const star = svgElement("polygon", { points: points.join(" "), fill: colour, stroke: edge, "stroke-width": width });
  return svgElement("svg", { class: "star", viewBox: "-14 -14 28 28", "aria-hidden": true }, star);
}

// Diagonal lines with nothing between them. Each colour's are shifted, so that two zones both show.
const hatchings = new Map();
function hatching(colour) {
  if (!hatchings.has(colour)) {
    const side = 10;
    const context = Object.assign(element("canvas", ""), { width: side, height: side }).getContext("2d");
    const [isFalling, shift] = [hatchings.size % 2, 3 * Math.floor(hatchings.size / 2)];
    context.fillStyle = colour;
    for (let x = 0; x < side; x++) context.fillRect((x + shift) % side, isFalling ? x : side - 1 - x, 1, 1);
    hatchings.set(colour, { tile: context.canvas, pattern: context.createPattern(context.canvas, "repeat") });
  }
  return hatchings.get(colour);
}

// `order` lists the shapes to draw, from the bottom up.
function shapeLayer(shapes, middle, lookOf, order = [...shapes.keys()]) {
  const drawn = order.flatMap((index) => {
    // Clicks are answered by the readout, for all layers at once.
    const look = { interactive: false, smoothFactor: 0, ...lookOf(index) };
    const [shape, parts] = [shapes[index], latLngs(shapes[index], middle)];
    if (shape.dimension === 2) {
      const edges = trueEdges(shape, parts);
      if (!edges) return L.polygon(parts, look);
      return [L.polygon(parts, { ...look, stroke: false }), L.polyline(edges, { ...look, fill: false })];
    }
    if (shape.dimension === 1) return L.polyline(parts.flat(), { ...look, fill: false });
    return parts.map(([[point]]) => {
      if (!look.star) return L.circleMarker(point, { radius: shapes.length > 50 ? 4 : 6.5, ...look });
      const html = element("span", "", starIcon(look.star));
      const icon = L.divIcon({ className: "worst", html, iconSize: [STAR_PIXELS, STAR_PIXELS] });
      return L.marker(point, { icon, pane: "stars", interactive: false, keyboard: false });
    });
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
    ...(symbol.hatched && { fill: true, fillColor: hatching(symbol.edge).pattern, fillOpacity: 1 }),
    star: symbol.star && symbol,
  };
}

// Gives a layer its `parts`, each with a switch of its own: one for each class that has a name.
function addParts(map, layer, order, middle) {
  // A pane for each keeps their order, whichever is switched on last.
  map.createPane(`layer-${order}`).style.zIndex = 300 + order + (layer.kind === "station" ? 150 : 0);
  const lookOf = (index) => {
    const symbol = layer.symbols[layer.symbolOf[index]];
    const above = symbol.failing && layer.kind === "station" ? { pane: "failing", radius: 6.5 } : {};
    return { pane: `layer-${order}`, ...symbolLook(symbol), ...above };
  };
  const worstLast = AREAS.includes(layer.kind) ? [...layer.shapes.keys()] : [...layer.worstFirst].reverse();
  const apart = layer.symbols.length > 1 && layer.symbols[0].name !== null;
  layer.parts = (apart ? layer.symbols : [null]).map((symbol, kind) => ({
    title: symbol ? [layer.heading, symbol.label].filter(Boolean).join(": ") : layer.title,
    symbols: symbol ? [symbol] : layer.symbols,
    drawn: shapeLayer(layer.shapes, middle, lookOf, worstLast.filter((index) => !symbol || layer.symbolOf[index] === kind)),
  }));
  layer.partOf = (index) => layer.parts[apart ? layer.symbolOf[index] : 0];
}
