// What plotly.js draws. All trains of one style are one trace, so that hundreds of trains zoom quickly.
"use strict";

function lines(name, pieces, style) {
  const x = [];
  const y = [];
  for (const piece of pieces) {
    piece.x.forEach((time, k) => {
      if (k && time === piece.x[k - 1] && piece.y[k] === piece.y[k - 1]) return;
      x.push(time);
      y.push(piece.y[k]);
    });
    x.push(null);
    y.push(null);
  }
  return { name, x, y, mode: "lines", ...style };
}

const box = (start, end, { low, high }) => ({
  x: [start, end, end, start, start],
  y: [low, low, high, high, low],
});
const boxes = (name, all, fillcolor, style) =>
  lines(name, all, { fill: "toself", fillcolor, line: { width: 0 }, ...style });
const waitedFor = () =>
  [...new Set(selected.flatMap((train) => train.waitsFor))]
    .map((index) => byIndex.get(index))
    .filter((train) => train && !selected.includes(train));
const prominent = () => (selected.length ? [...selected, ...waitedFor()] : data.trains);
const holdUps = () => prominent().flatMap((train) => train.path.flatMap((piece) => piece.holdUps));

function byDirection(name, pieces, width, opacity = 1, dash = "solid") {
  return ["up", "down"].map((direction) =>
    lines(
      name,
      pieces.filter((piece) => piece.direction === direction),
      { line: { color: colours[direction], width, dash }, opacity },
    ),
  );
}

function traces() {
  const [early, late] = [Math.min(data.window[0], data.whole[0]), Math.max(data.window[1], data.whole[1])];
  const [first, last] = [early - 20 * (late - early), late + 20 * (late - early)];
  const rules = places
    .slice(1)
    .flatMap((above, k) => (above.line === places[k].line ? [] : [(places[k].high + above.low) / 2]));
  const hatched = {
    fillpattern: { shape: "/", size: 6, solidity: 0.2, fgcolor: colours.ink, bgcolor: "white", fgopacity: 1 },
  };
  const paths = (trains) => trains.flatMap((train) => train.path);
  const others = waitedFor();
  const width = data.trains.length > data.mostNamedTrains ? 1 : 1.7;
  const strokes = holdUps().map(([from, to, y]) => ({ x: [from, to], y: [y, y] }));
  const oldPaths = (selected.length ? selected : data.trains).flatMap((train) => train.oldPath);
  return [
    boxes(
      "stations",
      places.filter((p) => p.tracks.length > 1).map((p) => box(first, last, p)),
      `${colours.faint}99`,
      { line: { color: "white", width: 0.5 } },
    ),
    lines(
      "branches",
      rules.map((y) => ({ x: [first, last], y: [y, y] })),
      { line: { color: "black", width: 1 } },
    ),
    ...(selected.length ? byDirection("faint", paths(data.trains), 1, 0.22) : []),
    lines("hold-ups", strokes, { line: { color: colours.heldUp, width: selected.length ? 7 : 3.5 * width } }),
    boxes(
      "closures",
      data.closures.map((c) => box(c.start, c.end, tracks.get(c.resource))),
      "white",
      { ...hatched, line: { color: colours.ink, width: 1 } },
    ),
    ...(element("old-plan").checked
      ? byDirection("old plan", oldPaths, selected.length ? 1.7 : 1, 0.9, "5px,3px")
      : []),
    ...byDirection("trains", paths(selected.length ? others : data.trains), selected.length ? 1.4 : width),
    ...byDirection("selected", paths(selected), 3.2),
  ];
}

// A trace would make an element of each box. A shape is one element, and gets only the boxes near the view.
function blockingTimes({ x: [first, last], y: [bottom, top] }) {
  const [early, late] = [1.5 * first - last / 2, 1.5 * last - first / 2];
  const [below, above] = [1.5 * bottom - top / 2, 1.5 * top - bottom / 2];
  return ["up", "down"]
    .map((direction) => {
      const trains = prominent().filter((train) => train.path[0]?.direction === direction);
      const path = trains
        .flatMap((train) => train.blocks)
        .map(([track, start, end]) => {
          const free = end ?? late; // an exit holds its track for good
          const { low, high } = tracks.get(track);
          const isNear = start < late && early < free && low < above && below < high;
          return isNear ? `M${start},${low.toFixed(2)}H${free}V${high.toFixed(2)}H${start}Z` : "";
        })
        .join("");
      return {
        type: "path",
        path,
        layer: "above",
        fillcolor: `${colours[direction]}38`,
        fillrule: "nonzero",
        line: { width: 0 },
      };
    })
    .filter(({ path }) => path);
}
