// Geometry. A point is [x, y], and both axes have the same length.

const plus = (p, q) => [p[0] + q[0], p[1] + q[1]];
const minus = (p, q) => [p[0] - q[0], p[1] - q[1]];
const times = (k, p) => [k * p[0], k * p[1]];
const distance = (p, q) => Math.hypot(...minus(p, q));

// The same smooth path as `spline` in grader/sketches/geometry.py, which is what gets judged.
function spline(given) {
  const points = given.filter((p, i) => i === 0 || distance(p, given[i - 1]) > 0);
  if (points.length < 3) return points;
  const chords = points.slice(1).map((p, i) => minus(p, points[i]));
  const spans = chords.map((chord) => Math.hypot(...chord));
  const inner = chords.slice(1).map((c, i) => times(1 / (spans[i] + spans[i + 1]), plus(chords[i], c)));
  const atEnd = (i) => minus(times(2 / spans.at(i), chords.at(i)), inner.at(i));
  const slopes = [atEnd(0), ...inner, atEnd(-1)];
  const path = chords.flatMap((chord, i) =>
    Array.from({ length: 12 }, (_, step) => {
      const t = step / 12;
      const lean = minus(times(1 - t, slopes[i]), times(t, slopes[i + 1]));
      const along = plus(points[i], times(t * t * (3 - 2 * t), chord));
      return plus(along, times(t * (1 - t) * spans[i], lean));
    }),
  );
  return [...path, points.at(-1)];
}

function distanceToSegment(p, start, end) {
  const [chord, offset] = [minus(end, start), minus(p, start)];
  const along = (chord[0] * offset[0] + chord[1] * offset[1]) / (distance(start, end) ** 2 || 1);
  return distance(offset, times(Math.min(Math.max(along, 0), 1), chord));
}

function distanceToPath(p, path) {
  return Math.min(...path.map((start, i) => distanceToSegment(p, start, path[i + 1] ?? start)));
}

// As few of the path's points as keep it within `error`, so that freehand text stays short.
function simplified(path, error) {
  const gaps = path.map((p) => distanceToSegment(p, path[0], path.at(-1)));
  const worst = gaps.indexOf(Math.max(...gaps));
  if (gaps[worst] <= error) return [path[0], path.at(-1)];
  const before = simplified(path.slice(0, worst + 1), error);
  return [...before.slice(0, -1), ...simplified(path.slice(worst), error)];
}

// The three points of an arrowhead at the end of a path.
function arrowhead(path, size) {
  const tip = path.at(-1);
  const behind = path.findLast((p) => distance(p, tip) >= size) ?? path[0];
  const back = times(size / (distance(behind, tip) || 1), minus(behind, tip));
  const wing = [back[1] / 2, -back[0] / 2];
  return [plus(plus(tip, back), wing), tip, minus(plus(tip, back), wing)];
}
