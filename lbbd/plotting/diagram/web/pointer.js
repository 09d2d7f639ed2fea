// What is under the pointer, its tooltip, and clicks.
"use strict";

const REACH = 7; // how many pixels the pointer may be from a train
const DOUBLE_CLICK = 500; // the most milliseconds between the two clicks

// Returns the time and the distance under the pointer, or null outside the axes.
function spotOf(event) {
  const { x, y, perTime, perDistance } = view();
  const frame = diagram.getBoundingClientRect();
  const time = x[0] + (event.clientX - frame.left - MARGIN.l) / perTime;
  const distance = y[1] - (event.clientY - frame.top - MARGIN.t) / perDistance;
  return x[0] <= time && time <= x[1] && y[0] <= distance && distance <= y[1] ? [time, distance] : null;
}

const beyond = (value, low, high) => Math.max(0, low - value, value - high);

// Returns the nearest closure or point of a train. Plotly would hover only at a trace's corners.
function thingAt([time, distance]) {
  const { perTime, perDistance } = view();
  let best = null,
    least = REACH;
  for (const closure of data.closures) {
    const { low, high } = tracks.get(closure.resource);
    const across = beyond(time, closure.start, closure.end) * perTime;
    const gap = Math.hypot(across, beyond(distance, low, high) * perDistance);
    if (gap < least) [best, least] = [{ closure }, gap];
  }
  for (const train of data.trains) {
    for (const { x, y } of train.path) {
      for (let k = 0; k + 1 < x.length && (x[k] - time) * perTime < REACH; k++) {
        if ((time - x[k + 1]) * perTime > REACH) continue;
        const [px, py] = [(time - x[k]) * perTime, (distance - y[k]) * perDistance];
        const [dx, dy] = [(x[k + 1] - x[k]) * perTime, (y[k + 1] - y[k]) * perDistance];
        const share = Math.min(1, Math.max(0, (px * dx + py * dy) / (dx * dx + dy * dy || 1)));
        const gap = Math.hypot(px - share * dx, py - share * dy);
        const point = [x[k] + share * (x[k + 1] - x[k]), y[k] + share * (y[k + 1] - y[k])];
        if (gap < least) [best, least] = [{ train, point }, gap];
      }
    }
  }
  return best;
}

// Returns the row of the timetable that is in force at a point of a train. Where several meet at that instant,
// it is the one whose track is nearest. The place is only a guess, so it never overrules the time.
function rowAt(train, [time, distance]) {
  const gapTo = (name) =>
    tracks.has(name) ? beyond(distance, tracks.get(name).low, tracks.get(name).high) : Infinity;
  const gap = ([resources]) => Math.min(...resources.map(gapTo));
  const rows = train.rows.filter(([, start, end]) => start <= time && time <= (end ?? Infinity));
  return rows.reduce((best, row) => (gap(row) < gap(best) ? row : best), rows[0]);
}

// Returns the heading of a tooltip, and its other lines.
function describe({ closure, train, point }) {
  const period = (start, end) => `from ${written(start)} ${end === null ? "on" : `to ${written(end)}`}`;
  if (closure) return [closure.label, period(closure.start, closure.end)];
  const heading = `Train ${train.name}, ${train.delay ? `late by ${span(train.delay)}` : "on time"}`;
  const row = rowAt(train, point);
  if (!row)
    return [heading, `enters at ${written(train.rows[0][1])}`, `held up for ${span(train.lateEntry)}`];
  const [resources, start, end, wait, heldUp] = row;
  const lines = [heading, `on ${resources.join(" + ") || "no track"}`, period(start, end)];
  if (end === null) return lines;
  if (!wait) return [...lines, "no wait"];
  return [...lines, `waits ${span(wait)}`, heldUp ? `held up for ${span(heldUp)}` : "not held up"];
}

function hover(event) {
  const spot = event.buttons ? null : spotOf(event);
  const thing = spot && thingAt(spot);
  const tooltip = element("tooltip");
  diagram.classList.toggle("on-train", Boolean(thing?.train));
  tooltip.hidden = !thing;
  if (!thing) return;
  tooltip.replaceChildren();
  for (const line of describe(thing)) add(tooltip, "div", line);
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const fitsBelow = event.clientY + 14 + height < diagram.getBoundingClientRect().bottom - MARGIN.b;
  tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - width - 4))}px`;
  tooltip.style.top = `${Math.max(0, event.clientY + (fitsBelow ? 14 : -14 - height))}px`;
}

const isNear = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY) < 4;
let firstClick = null;

// A click selects after a short pause, in which a quick second one can call it off. A slow one undoes it.
function click(event) {
  const spot = spotOf(event);
  if (!spot) return;
  const first = firstClick;
  if (first && isNear(event, first.event) && event.timeStamp - first.event.timeStamp < DOUBLE_CLICK) {
    firstClick = null;
    clearTimeout(first.timer);
    if (selected !== first.selected) select(first.selected);
    showAll();
  } else {
    const train = thingAt(spot)?.train;
    firstClick = { event, selected, timer: train && setTimeout(() => select([train]), DOUBLE_CLICK / 2) };
  }
}

function listenToPointer() {
  const hide = () => (element("tooltip").hidden = true);
  diagram.addEventListener("pointermove", hover);
  // The pointer is then over something else.
  diagram.on("plotly_relayout", (changes) => "annotations" in changes || hide());
  for (const type of ["pointerleave", "pointerdown", "wheel"]) {
    diagram.addEventListener(type, hide, { capture: true, passive: true });
  }
  // Plotly covers the page while a button is down, so the release does not come to the diagram.
  diagram.addEventListener("pointerdown", (down) =>
    document.addEventListener("pointerup", (up) => isNear(down, up) && click(up), { once: true }),
  );
}
