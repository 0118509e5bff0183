// Draws rasters, with a line at each of their marks.

const rgbOf = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
const LEVELS = 65536;

// How many of some cuts a level has reached.
const cutsReached = (cuts, level) => cuts.reduce((count, cut) => count + (level >= cut), 0);

// For each level, its colour as one little-endian word. Level 0 is clear.
function palette({ stops, first, step, edgeLevels }) {
  const rgb = stops.map(([, hex]) => rgbOf(hex));
  const bytes = new Uint8ClampedArray(4 * LEVELS).fill(255, 4);
  for (let level = 1, stop = 1; level < LEVELS; level++) {
    if (edgeLevels.length) {
      bytes.set(rgb[cutsReached(edgeLevels, level)], 4 * level);
      continue;
    }
    const value = (level + first) * step;
    while (stop < stops.length - 1 && value > stops[stop][0]) stop++;
    const along = (value - stops[stop - 1][0]) / (stops[stop][0] - stops[stop - 1][0]);
    const share = Math.min(Math.max(along, 0), 1);
    for (let c = 0; c < 3; c++) bytes[4 * level + c] = mix(rgb[stop - 1][c], rgb[stop][c], share);
  }
  return new Uint32Array(bytes.buffer);
}

// For each level, how many marks it is beyond on their harmful side.
function marksExceeded({ markLevels, harmful }) {
  const counts = new Uint8Array(LEVELS);
  for (let level = 1; level < LEVELS; level++) {
    const below = cutsReached(markLevels, level);
    counts[level] = harmful === "low" ? markLevels.length - below : below;
  }
  return counts;
}

// The levels of a tile's pixels, and of `border` more on each side. The raster is warped to the map's
// projection exactly on a mesh, and linearly between.
function warpTile(map, tile, size, border, pixelAt, levelAt) {
  const [cells, side] = [16, size + 2 * border];
  const amid = map.unproject(tile.add([0.5, 0.5]).multiplyBy(256), tile.z).lng;
  const mesh = Array.from({ length: (cells + 1) ** 2 }, (_, index) => {
    const across = L.point(index % (cells + 1), Math.floor(index / (cells + 1))).divideBy(cells);
    const { lat, lng } = map.unproject(across.add(tile).multiplyBy(256), tile.z);
    return pixelAt(lat, lng, amid);
  });
  const [levels, span] = [new Uint16Array(side * side), size / cells];
  for (let y = -border; y < size + border; y++) {
    const j = Math.min(Math.max(Math.floor(y / span), 0), cells - 1);
    const down = (y + 0.5) / span - j;
    const edge = (i, c) => mix(mesh[j * (cells + 1) + i][c], mesh[(j + 1) * (cells + 1) + i][c], down);
    for (let i = 0; i < cells; i++) {
      const [column, row, nextColumn, nextRow] = [edge(i, 0), edge(i, 1), edge(i + 1, 0), edge(i + 1, 1)];
      const end = i === cells - 1 ? span + border : span;
      for (let x = i === 0 ? -border : 0; x < end; x++) {
        const share = (x + 0.5) / span;
        levels[(y + border) * side + border + i * span + x] = levelAt(mix(column, nextColumn, share), mix(row, nextRow, share));
      }
    }
  }
  return levels;
}

function rasterLayer(raster, options, { smooth = false, lineColour = "#000000" } = {}) {
  const [colours, exceeded] = [palette(raster), marksExceeded(raster)];
  const [line] = new Uint32Array(Uint8Array.of(...rgbOf(lineColour), 255).buffer);
  const levelAt = smooth ? shadeSampler(raster) : raster.levelAt;
  const layer = L.gridLayer({ ...options, updateWhenZooming: false });
  layer.createTile = function (tile) {
    const size = devicePixelRatio > 1.4 ? 512 : 256;
    const border = raster.markLevels.length ? size / 256 : 0;
    const side = size + 2 * border;
    const levels = warpTile(this._map, tile, size, border, raster.pixelAt, levelAt);
    const image = new ImageData(size, size);
    const words = new Uint32Array(image.data.buffer);
    const neighbours = [-side - 1, -side, -side + 1, -1, 1, side - 1, side, side + 1].map((each) => each * border);
    // The line lies on the harmless side of a mark, so that it hides no hot spot.
    const isOnLine = (at) => {
      const own = exceeded[levels[at]];
      for (let n = 0; n < 8; n++) if (exceeded[levels[at + neighbours[n]]] > own) return true;
      return false;
    };
    for (let y = 0; y < size; y++) {
      for (let x = 0, at = (y + border) * side + border; x < size; x++, at++) {
        words[y * size + x] = border && levels[at] && isOnLine(at) ? line : colours[levels[at]];
      }
    }
    const canvas = Object.assign(element("canvas", ""), { width: size, height: size });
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
