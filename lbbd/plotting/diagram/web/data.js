// What page.py gives the page, and its times in words. The other scripts follow this one, and share its names.
"use strict";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const { colours, clock, places } = data;
const diagram = element("diagram");
const byIndex = new Map(data.trains.map((train) => [train.index, train]));
const tracks = new Map(
  places.flatMap(({ low, high, tracks }) =>
    tracks.map((name, k) => {
      const height = (high - low) / tracks.length;
      return [name, { low: low + k * height, high: low + (k + 1) * height }];
    }),
  ),
);
const LINE_HEIGHT = 14; // in pixels
const ALL_PLACES = [-0.02, 1.02].map((share) => share * (places.at(-1)?.high ?? 1));
let selected = data.highlighted.map((index) => byIndex.get(index));

// Plotly reads its texts as markup.
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const periodAt = (time) => clock.periods.findLast(({ from }) => from <= time) ?? clock.periods[0];

// As time_format in Python: a time that the clock shows twice has its UTC offset.
function written(time, withSeconds = true, withDate = true) {
  if (!clock) return String(Math.round(time));
  const { midnight, offset } = periodAt(Math.round(time));
  const seconds = Math.round(time) - midnight;
  const end = withSeconds ? undefined : -3;
  if (clock.day !== null) {
    const moment = new Date(1000 * (clock.day + seconds)).toISOString().replace("T", " ");
    return moment.slice(withDate ? 0 : 11, 19).slice(0, end) + offset;
  }
  const whole = Math.abs(seconds);
  const parts = [whole / 3600, (whole / 60) % 60, whole % 60];
  return (
    (seconds < 0 ? "-" : "") +
    parts
      .map((n) => String(Math.floor(n)).padStart(2, "0"))
      .join(":")
      .slice(0, end)
  );
}

function span(duration) {
  if (!clock) return String(duration);
  const parts = [
    [duration / 3600, "h"],
    [(duration / 60) % 60, "min"],
    [duration % 60, "s"],
  ];
  return parts
    .filter(([n]) => n >= 1)
    .map(([n, unit]) => `${Math.floor(n)} ${unit}`)
    .join(" ");
}
