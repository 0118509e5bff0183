// What is at a place: its stations and lines, each raster's value, and each zone's verdict.

const AREAS = ["zone", "outline", "contour"];
const CLICK_PIXELS = 11;
const LINE_PIXELS = 6;
// As ranking.py numbers them.
const GRADES = ["fails", "unassessed", ""];
const REASONS = ["cause", "remark"];
const FEATURES_AT_ONCE = 50;

const columnOf = (layer, name) => layer.columns.findIndex(([column]) => column === name);
const cellOf = (layer, index, name) => layer.rows[index][columnOf(layer, name)] ?? null;
const nameOf = (layer, index) => String(cellOf(layer, index, "name") ?? layer.title);

function showPosition(latitude, longitude) {
  const east = near(longitude, 0);
  return `${Math.abs(latitude).toFixed(5)}° ${latitude < 0 ? "S" : "N"}, ${Math.abs(east).toFixed(5)}° ${east < 0 ? "W" : "E"}`;
}

// A feature's verdict and its lowest margin, in a few words.
function judgement(layer, index) {
  const margins = layer.marginColumns.map((name) => cellOf(layer, index, name)).filter((each) => each !== null);
  const margin = margins.length ? `margin ${showValue(Math.min(...margins), "dB")}` : null;
  const words = [cellOf(layer, index, layer.verdictColumn), margin].filter(Boolean).join(", ");
  return words ? [element("span", `judgement ${GRADES[layer.grades[index]]}`, words)] : [];
}

// The name, the verdict and its cause always show. The other columns unfold.
function featureBlock(layer, index, isAlone) {
  const reasons = REASONS.flatMap((name) => {
    const words = cellOf(layer, index, name);
    return words ? [element("span", name, String(words))] : [];
  });
  const cells = layer.columns.flatMap(([name, label, unit], column) => {
    const value = layer.rows[index][column];
    return value === null || value === "" || ["name", ...REASONS].includes(name) ? [] : [[label, showValue(value, unit)]];
  });
  const told = [...judgement(layer, index), ...reasons];
  const summary = element("summary", "", element("span", "title", nameOf(layer, index)), ...told.flatMap((each) => [" ", each]));
  const block = element("details", "feature", summary, definitions(cells));
  block.open = isAlone && ["station", "block"].includes(layer.kind) && !cellOf(layer, index, "cause");
  return block;
}

function featureGroup({ layer, indices }, isAlone) {
  const blocks = (some) => some.map((index) => featureBlock(layer, index, isAlone && indices.length === 1));
  const title = indices.length > 1 ? `${layer.title}: ${showValue(indices.length, "")} here, worst first` : layer.title;
  const needsTitle = indices.length > 1 || title !== nameOf(layer, indices[0]);
  const group = element("section", "", ...(needsTitle ? [element("h4", "", title)] : []), ...blocks(indices.slice(0, FEATURES_AT_ONCE)));
  if (indices.length > FEATURES_AT_ONCE) {
    const showRest = (event) => {
      event.stopPropagation(); // Once the button is gone, Leaflet would take it for a click on the map.
      const rest = blocks(indices.slice(FEATURES_AT_ONCE));
      event.currentTarget.remove();
      for (const block of rest) group.append(block);
      rest[0].firstChild.focus();
    };
    group.append(button("more", showRest, `Show the other ${showValue(indices.length - FEATURES_AT_ONCE, "")}`));
  }
  return group;
}

// For each layer, the features at a place, worst first.
function featuresAt(map, content, latitude, longitude) {
  const clicked = map.project([latitude, longitude]);
  const isHit = (shape) => {
    if (shape.dimension === 2) return contains(shape, latitude, longitude);
    if (shape.dimension === 0) return shape.parts.some(([[[x, y]]]) => map.project([y, near(x, longitude)]).distanceTo(clicked) <= CLICK_PIXELS);
    return latLngs(shape, content.middle).some(([line]) => {
      const points = line.map((point) => map.project(point));
      return points.some((point, at) => at && L.LineUtil.pointToSegmentDistance(clicked, points[at - 1], point) <= LINE_PIXELS);
    });
  };
  return [...content.layers].reverse().map((layer) => ({ layer, indices: layer.worstFirst.filter((index) => isHit(layer.shapes[index])) }));
}

// What can be said of a place that a zone or a contour does not hold. It is "outside" only where
// everything was calculated. With no raster, the page cannot tell where that is.
function wordsForOutside(rasters, latitude, longitude) {
  const isCalculated = ({ pixelAt, levelAt, thinned }) => {
    const [column, row] = pixelAt(latitude, longitude);
    // A thinned cell has a value if any of its own cells has.
    const steps = thinned ? [-1, 0, 1] : [0];
    return steps.every((across) => steps.every((down) => levelAt(column + across, row + down)));
  };
  if (!rasters.length) return "not in the shape as drawn";
  if (rasters.every(isCalculated)) return "outside";
  return rasters.some((each) => each.valueAt(latitude, longitude) !== null) ? "not fully calculated here" : "beyond the calculated area";
}

function areaRows({ layer, indices }, outside) {
  const isOneOfMany = layer.shapes.length > 8;
  const inside = (index) => [isOneOfMany && cellOf(layer, index, "name") !== null ? `${layer.title}: ${nameOf(layer, index)}` : nameOf(layer, index), "inside", layer.kind === "zone" ? "inside zone" : "inside"];
  // An outline, such as a country's, may have been clipped to the map.
  if (layer.kind === "outline") return indices.map(inside);
  const words = (isCutOff) => (isCutOff && outside !== "beyond the calculated area" ? "not in the part that was calculated" : outside);
  if (isOneOfMany) return indices.length ? indices.map(inside) : [[layer.title, words(layer.cutOff.length)]];
  return layer.shapes.map((_, index) => (indices.includes(index) ? inside(index) : [nameOf(layer, index), words(layer.cutOff.includes(index))]));
}

function placeRows(content, found, latitude, longitude) {
  const rows = [];
  if (content.site) {
    const { metres, azimuth } = geodesic(content.site, [latitude, longitude]);
    const bearing = (Math.round((azimuth / RADIAN) * 10 + 3600) % 3600) / 10;
    rows.push(["Distance from the site", `${(metres / 1000).toFixed(2)} km`]);
    rows.push(["Bearing from the site", `${bearing.toFixed(1)}°`]);
  }
  for (const { name, title, step, unit, names, classLabels, valueAt } of content.rasters) {
    const value = valueAt(latitude, longitude);
    const label = content.rasters.filter((each) => each.title === title).length > 1 ? `${title} (${name})` : title;
    const number = () => withUnit(fixed(value, Math.max(0, Math.round(-Math.log10(step)))).replace("Infinity", "∞"), unit);
    rows.push([label, value === null ? "no value" : (names[value - 1] ?? number()), classLabels.length && value < 0 ? "fails" : ""]);
  }
  const outside = wordsForOutside(content.rasters, latitude, longitude);
  const areas = found.filter(({ layer }) => AREAS.includes(layer.kind));
  areas.sort((a, b) => (b.layer.kind === "zone") - (a.layer.kind === "zone"));
  return [...rows, ...areas.flatMap((each) => areaRows(each, outside))];
}

// Stations lead, then lines, and of each kind the layer with the worst. `chosen` is a feature that
// was picked by name: its layer comes before all others.
function shownGroups(found, shown, chosen) {
  const kinds = ["station", "link", "block", ...AREAS];
  const groups = found
    .map(({ layer, indices }) => ({ layer, indices: indices.filter((index) => shown(layer.partOf(index))) }))
    .filter(({ indices }) => indices.length);
  const grade = ({ layer, indices }) => layer.grades[indices[0]];
  groups.sort((a, b) => kinds.indexOf(a.layer.kind) - kinds.indexOf(b.layer.kind) || grade(a) - grade(b));
  if (!chosen) return groups;
  const own = groups.find(({ layer, indices }) => layer === chosen.layer && indices.includes(chosen.index));
  if (own && chosen.layer.kind === "station") return [own, ...groups.filter((each) => each !== own)];
  return [{ layer: chosen.layer, indices: [chosen.index] }, ...groups.filter(({ layer }) => layer.kind !== "link")];
}

function readout(content, found, groups, latitude, longitude) {
  const blocks = groups.map((group, order) => featureGroup(group, order === 0));
  // What is drawn as a point or a line was aimed at, so it comes before the values of the place.
  const aimedAt = groups.filter(({ layer }) => ["station", "link", "pair"].includes(layer.kind));
  const lead = aimedAt.filter(({ layer }) => layer.kind === aimedAt[0].layer.kind).length;
  const values = definitions(placeRows(content, found, latitude, longitude));
  return element("div", "readout", element("h3", "", showPosition(latitude, longitude)), ...blocks.slice(0, lead), values, ...blocks.slice(lead));
}

// The readout as a screen reader is to say it, with its first few features but not their columns.
function spokenReadout(box) {
  const parts = [...box.querySelectorAll(":scope > h3, h4, section > details:nth-of-type(-n + 8) > summary, :scope > dl > div")];
  return parts.map((part) => (part.matches("div") ? [...part.children].map((cell) => cell.textContent).join(": ") : part.textContent)).join(". ");
}
