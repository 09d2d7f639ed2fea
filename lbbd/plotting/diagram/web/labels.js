// The names of the trains and closures on the diagram.
"use strict";

const halfWidth = (text, weight) => textWidth(text, weight) / 2 + 3; // in pixels

// A closure's label lies on it if it fits, and otherwise beside it.
function closureLabels({ x: [first, last], y: [low, high], perTime, perDistance }) {
  return data.closures.flatMap(({ resource, start, end, label }) => {
    const track = tracks.get(resource);
    const [from, to] = [Math.max(first, start), Math.min(last, end)];
    const [bottom, top] = [Math.max(low, track.low), Math.min(high, track.high)];
    if (from >= to || bottom >= top) return [];
    const gap = (halfWidth(short(label), "bold") + 4) / perTime;
    const fits = to - from > 3 * gap && (top - bottom) * perDistance > 0.8 * LINE_HEIGHT;
    const times = [...(fits ? [(from + to) / 2] : []), from - gap, to + gap, (from + to) / 2];
    const spots = times.map((time) => [time, (bottom + top) / 2]);
    return [{ text: short(label), spots, font: { weight: "bold" } }];
  });
}

// The middles of a train's stretches in view, beginning a little way along it. Long runs come before stations,
// where trains meet and a name could be either's.
function spotsOn(train, { x: [first, last], y: [low, high], perDistance }) {
  const [onRuns, others] = [[], []];
  for (const { x, y } of train.path) {
    for (let k = 0; k + 1 < x.length; k++) {
      const [from, to] = [Math.max(first, x[k]), Math.min(last, x[k + 1])];
      if (from > to) continue;
      const time = (from + to) / 2;
      const level = y[k] + (y[k + 1] - y[k]) * (x[k] < x[k + 1] ? (time - x[k]) / (x[k + 1] - x[k]) : 0.5);
      const isRun = Math.abs(y[k + 1] - y[k]) * perDistance > 2 * LINE_HEIGHT;
      if (low < level && level < high) (isRun ? onRuns : others).push([time, level]);
    }
  }
  return [onRuns, others].flatMap((spots) => {
    const skipped = Math.floor(spots.length / 6);
    return [...spots.slice(skipped), ...spots.slice(0, skipped)];
  });
}

// The selected trains and those that they wait for come first. The others are named only if they are few.
function trainLabels(now) {
  const ahead = [...selected, ...waitedFor()];
  const labels = [...new Set([...ahead, ...data.trains])].map((train) => {
    const font = { weight: selected.includes(train) ? "bold" : "normal" };
    if (selected.length && !ahead.includes(train)) font.color = "#8a929b";
    return { text: short(train.name), spots: spotsOn(train, now), font };
  });
  const most = data.mostNamedTrains / (selected.length ? 2 : 1);
  const isCrowded = labels.filter(({ spots }) => spots.length).length > most;
  return isCrowded ? labels.slice(0, Math.min(ahead.length, data.mostNamedTrains)) : labels;
}

// Each label takes the first of its spots that is clear of the labels before it, and of the yellow strokes.
// Failing that, it goes just above or below one.
function annotations(now) {
  const {
    x: [first, last],
    y: [low, high],
    perTime,
    perDistance,
  } = now;
  const rise = LINE_HEIGHT / perDistance;
  const strokes = holdUps().filter(([from, to]) => from < last && first < to && (to - from) * perTime > 2);
  const placed = [];
  for (const { text, spots, font } of [...closureLabels(now), ...trainLabels(now)]) {
    const half = halfWidth(text, font.weight) / perTime;
    const isInView = ([x, y]) =>
      first + half <= x && x <= last - half && low + rise / 2 < y && y < high - rise / 2;
    const isClear = ([x, y]) =>
      placed.every((p) => Math.abs(x - p.x) > half + p.half || Math.abs(y - p.y) > rise) &&
      strokes.every(
        ([from, to, level]) => x + half < from || to < x - half || Math.abs(y - level) > 0.8 * rise,
      );
    // A label that moves in from the edge still lies on its spot.
    const inward = (x) => (first <= x && x <= last ? Math.min(Math.max(x, first + half), last - half) : x);
    const spot = [0, 0.9 * rise, -0.9 * rise]
      .flatMap((shift) => spots.map(([x, y]) => [inward(x), y + shift]))
      .find((each) => isInView(each) && isClear(each));
    if (spot) placed.push({ x: spot[0], y: spot[1], half, text, font });
  }
  const style = { showarrow: false, bgcolor: "rgba(255,255,255,0.9)", borderpad: 0, borderwidth: 0 };
  return placed.map(({ x, y, text, font }) => ({ x, y, text: literal(text), font, ...style }));
}
