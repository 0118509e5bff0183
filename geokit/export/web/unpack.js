// Unpacks what packing.py and quantities.py packed.

async function unpackIntegers(text) {
  const binary = atob(text);
  const packed = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) packed[i] = binary.charCodeAt(i);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = bytes.length / 4;
  const values = new Int32Array(count);
  for (let i = 0, value = 0; i < count; i++) {
    const word =
      bytes[i] | (bytes[i + count] << 8) | (bytes[i + 2 * count] << 16) | (bytes[i + 3 * count] << 24);
    values[i] = value = (value + ((word >>> 1) ^ -(word & 1))) | 0;
  }
  return values;
}

// For each feature, its dimension and its parts. A part is rings of [longitude, latitude].
async function unpackShapes(packed) {
  const keys = ["feature", "dimension", "rings", "points", "x", "y"];
  const [feature, dimension, rings, points, x, y] = await Promise.all(
    keys.map((key) => unpackIntegers(packed[key])),
  );
  const shapes = [];
  for (let part = 0, ring = 0, point = 0; part < feature.length; part++) {
    const lines = Array.from({ length: rings[part] }, () =>
      Array.from({ length: points[ring++] }, () => [x[point] / packed.scale, y[point++] / packed.scale]),
    );
    (shapes[feature[part]] ??= { dimension: dimension[part], parts: [] }).parts.push(lines);
  }
  return shapes;
}

// Adds pixelAt(latitude, longitude), levelAt(column, row) and valueAt(latitude, longitude).
async function unpackRaster(packed) {
  const { width, height, place } = packed;
  const levels = Uint16Array.from(await unpackIntegers(packed.levels));
  const pixelAt = place.affine
    ? byDegrees(place)
    : byLattice(place, await unpackIntegers(place.lattice));
  const levelAt = (column, row) =>
    column >= 0 && column < width && row >= 0 && row < height
      ? levels[Math.floor(row) * width + Math.floor(column)]
      : 0;
  const valueAt = (latitude, longitude) => {
    const level = levelAt(...pixelAt(latitude, longitude));
    if (level === packed.infiniteLevels[0]) return -Infinity;
    if (level === packed.infiniteLevels[1]) return Infinity;
    return level ? (level + packed.first) * packed.step : null;
  };
  return { ...packed, levels, pixelAt, levelAt, valueAt };
}

function byDegrees({ middle, affine: [a, b, c, d, e, f] }) {
  // A tile gives its middle, so that its edge on the antimeridian stays on its own side.
  return (y, longitude, amid = longitude) => {
    const x = longitude + near(amid, middle[1]) - amid;
    return [a * x + b * y + c, d * x + e * y + f];
  };
}

function byLattice({ middle, half, steps }, lattice) {
  const side = steps + 1;
  return (latitude, longitude) => {
    const { metres, azimuth } = geodesic(middle, [latitude, longitude]);
    const u = ((metres * Math.sin(azimuth)) / half + 1) * (steps / 2);
    const v = ((metres * Math.cos(azimuth)) / half + 1) * (steps / 2);
    // Beyond the lattice its edge is carried on, so that tiles that overhang it stay straight.
    const [i, j] = [u, v].map((each) => Math.min(Math.max(Math.floor(each), 0), steps - 1));
    return [0, side * side].map((offset) => {
      const at = (di, dj) => lattice[offset + (j + dj) * side + i + di];
      return mix(mix(at(0, 0), at(1, 0), u - i), mix(at(0, 1), at(1, 1), u - i), v - j) / 1e4;
    });
  };
}

const mix = (a, b, share) => a + (b - a) * share;
