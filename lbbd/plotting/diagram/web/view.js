// The part of the diagram that is in view, and the ticks that follow it.
"use strict";

const FONT = { family: "system-ui, sans-serif", size: 11, color: "#1d242b" };
const MARGIN = { l: 0, r: 14, t: 28, b: 44 };
const TICK_ROOM = 14; // in pixels, beside a track's name
const ruler = document.createElement("canvas").getContext("2d");
let placeLabels, shortForms;

const short = (text) => shortForms.get(text) ?? text;

function textWidth(text, weight = "normal") {
  ruler.font = `${weight} ${FONT.size}px ${FONT.family}`;
  return ruler.measureText(text).width;
}

// The tracks' names get about a quarter of the diagram's width.
function fitLabels() {
  const wording =
    data.wordings.findLast(({ letters }) => 30 * letters <= diagram.clientWidth) ?? data.wordings[0];
  [placeLabels, shortForms] = [wording.labels, new Map(wording.shortForms)];
  const texts = [...placeLabels.map(([, text]) => text), ...tracks.keys()];
  const widest = texts.reduce((most, text) => Math.max(most, textWidth(short(text))), 30);
  MARGIN.l = Math.round(Math.min(widest + TICK_ROOM, 0.4 * diagram.clientWidth));
}

function view() {
  const [x, y] = [diagram.layout.xaxis.range, diagram.layout.yaxis.range];
  const width = Math.max(1, diagram.clientWidth - MARGIN.l - MARGIN.r);
  const height = Math.max(1, diagram.clientHeight - MARGIN.t - MARGIN.b);
  return { x, y, perTime: width / (x[1] - x[0]), perDistance: height / (y[1] - y[0]) };
}

// The ticks reach beyond the view, so that they are there while it is dragged.
function timeTicks({ x: [first, last], perTime }) {
  const withDate = last - first > 86400;
  const changes = (clock?.periods ?? []).map(({ from }) => from).filter((t) => first < t && t < last);
  const widths = [first, ...changes, last].map((time) => textWidth(written(time, true, withDate)));
  const least = Math.max(1, (Math.max(...widths) + 20) / perTime);
  const power = 10 ** Math.floor(Math.log10(least));
  const steps = clock
    ? [...clock.steps, 86400 * Math.ceil(least / 86400)]
    : [1, 2, 5, 10].map((n) => n * power);
  const step = steps.find((each) => each >= least);
  const tickvals = [];
  for (const midnight of new Set(clock?.periods.map((period) => period.midnight) ?? [0])) {
    const from = Math.ceil((2 * first - last - midnight) / step) * step + midnight;
    for (let k = 0; k <= (3 * (last - first)) / step; k++) {
      if (!clock || periodAt(from + k * step).midnight === midnight) tickvals.push(from + k * step);
    }
  }
  const date = clock && clock.day !== null ? `, from ${written(first).slice(0, 10)}` : "";
  return {
    tickvals,
    ticktext: tickvals.map((t) => written(t, step < 60, withDate)),
    "title.text": `time${date}`,
  };
}

// Returns the lines of a track's label: the whole name if it has room to wrap, or else its short form.
function wrapped(text, height) {
  if (!shortForms.has(text)) return [text];
  const fits = (line) => textWidth(line) <= MARGIN.l - TICK_ROOM + 1;
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && fits(`${lines.at(-1)} ${word}`)) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines.every(fits) && lines.length * LINE_HEIGHT <= height ? lines : [short(text)];
}

// A place whose tracks have room gets a label for each. Of the others, the most telling come first.
function trackTicks({ y: [low, high], perDistance }) {
  const label = (text, { low, high }) => ({
    y: (low + high) / 2,
    lines: wrapped(text, (high - low) * perDistance - LINE_HEIGHT),
  });
  const wanted = placeLabels.flatMap(([y, text]) => {
    const place = places.find((each) => y < each.high);
    const hasRoom = (place.high - place.low) * perDistance >= LINE_HEIGHT * place.tracks.length;
    return hasRoom ? place.tracks.map((name) => label(name, tracks.get(name))) : [label(text, place)];
  });
  const areApart = (one, other) =>
    Math.abs(one.y - other.y) * perDistance >=
    (LINE_HEIGHT * (one.lines.length + other.lines.length)) / 2 - 1e-6;
  const kept = [];
  for (const each of wanted) if (kept.every((other) => areApart(each, other))) kept.push(each);
  const near = kept.filter(({ y }) => 2 * low - high <= y && y <= 2 * high - low);
  return {
    tickvals: near.map(({ y }) => y),
    ticktext: near.map(({ lines }) => lines.map(literal).join("<br>")),
  };
}

function follow() {
  const now = view();
  const changes = {
    annotations: annotations(now),
    shapes: element("blocking").checked ? blockingTimes(now) : [],
  };
  for (const [axis, ticks] of [
    ["xaxis", timeTicks(now)],
    ["yaxis", trackTicks(now)],
  ]) {
    for (const [key, value] of Object.entries(ticks)) changes[`${axis}.${key}`] = value;
  }
  return Plotly.relayout(diagram, changes);
}

const show = (x, y) => Plotly.relayout(diagram, { "xaxis.range": [...x], "yaxis.range": [...y] });
const showAll = () => show(data.whole, ALL_PLACES);

function resize() {
  fitLabels();
  return Plotly.relayout(diagram, { autosize: true, "margin.l": MARGIN.l }).then(follow);
}

function zoomTo(train) {
  const around = (values) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const margin = 0.12 * (high - low) || 1;
    return [low - margin, high + margin];
  };
  if (train.path.length)
    show(...["x", "y"].map((axis) => around(train.path.flatMap((piece) => piece[axis]))));
}
