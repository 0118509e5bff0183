// Positions on the WGS 84 ellipsoid: between two of them, and inside shapes.

const RADIAN = Math.PI / 180;

// The same longitude, within 180° of another.
const near = (longitude, other) => longitude - 360 * Math.round((longitude - other) / 360);

// Vincenty's inverse formula, between two [latitude, longitude]. The azimuth is in radians.
function geodesic(from, to) {
  const { sin, cos, atan, atan2, tan, hypot, abs } = Math;
  const [major, flattening] = [6378137, 1 / 298.257223563];
  const minor = major * (1 - flattening);
  const [u1, u2] = [from, to].map((place) => atan((1 - flattening) * tan(place[0] * RADIAN)));
  const [s1, c1, s2, c2] = [sin(u1), cos(u1), sin(u2), cos(u2)];
  const apart = near(to[1] - from[1], 0) * RADIAN;
  let [lambda, east, north, sine, cosine, sigma, cos2Alpha, cos2Mid] = [apart];
  for (let round = 0; round < 50; round++) {
    [east, north] = [c2 * sin(lambda), c1 * s2 - s1 * c2 * cos(lambda)];
    [sine, cosine] = [hypot(east, north), s1 * s2 + c1 * c2 * cos(lambda)];
    if (sine === 0) return { metres: cosine > 0 ? 0 : 20003931, azimuth: 0 };
    sigma = atan2(sine, cosine);
    const sinAlpha = (c1 * east) / sine;
    cos2Alpha = 1 - sinAlpha ** 2;
    cos2Mid = cos2Alpha ? cosine - (2 * s1 * s2) / cos2Alpha : 0;
    const c = (flattening / 16) * cos2Alpha * (4 + flattening * (4 - 3 * cos2Alpha));
    const series = sigma + c * sine * (cos2Mid + c * cosine * (2 * cos2Mid ** 2 - 1));
    const next = apart + (1 - c) * flattening * sinAlpha * series;
    if (abs(next - lambda) < 1e-12) break;
    lambda = next;
  }
  const root = Math.sqrt(1 + cos2Alpha * ((major / minor) ** 2 - 1));
  const k = (root - 1) / (root + 1);
  const [a, b] = [(1 + k ** 2 / 4) / (1 - k), k * (1 - (3 * k ** 2) / 8)];
  const third = (b / 6) * cos2Mid * (4 * sine ** 2 - 3) * (4 * cos2Mid ** 2 - 3);
  const shortfall = b * sine * (cos2Mid + (b / 4) * (cosine * (2 * cos2Mid ** 2 - 1) - third));
  return { metres: minor * a * (sigma - shortfall), azimuth: atan2(east, north) };
}

// By the even-odd rule. The shape is split at the antimeridian.
function contains(shape, latitude, longitude) {
  const x = Math.min(near(longitude, 0), 180 - 1e-9);
  const y = Math.min(latitude, 90 - 1e-9);
  let inside = false;
  for (const ring of shape.dimension === 2 ? shape.parts.flat() : []) {
    for (let i = 1; i < ring.length; i++) {
      const [a, b] = [ring[i - 1], ring[i]];
      if (a[1] > y !== b[1] > y && x < mix(a[0], b[0], (y - a[1]) / (b[1] - a[1]))) inside = !inside;
    }
  }
  return inside;
}
