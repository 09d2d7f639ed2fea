// Selecting and searching, and then the start.
"use strict";

function add(parent, tag, text = "", onclick = null) {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, onclick }));
}

function explain() {
  const panel = element("selection");
  panel.replaceChildren();
  element("overview").hidden = selected.length > 0;
  for (const train of selected) {
    add(panel, "h2", train.explanation[0][0]);
    add(panel, "button", "Zoom to it", () => zoomTo(train));
    add(panel, "button", "Show all trains", () => select([]).then(showAll));
    const [[, parts], ...roots] = train.explanation;
    for (const [heading, sentences] of [...roots, ...(parts.length ? [["On its way:", parts]] : [])]) {
      add(panel, "h2", heading);
      const list = add(panel, "ul");
      for (const sentence of sentences) add(list, "li", sentence);
    }
    const others = train.waitsFor.map((index) => byIndex.get(index)).filter(Boolean);
    if (others.length) add(panel, "h2", "It waits for:");
    for (const other of others) add(panel, "button", other.name, () => select([other]));
  }
}

const redraw = () => Plotly.react(diagram, traces(), diagram.layout).then(follow);

function select(trains) {
  selected = trains;
  element("search").value = trains.length === 1 ? trains[0].name : "";
  element("search").setCustomValidity("");
  explain();
  element("panel").scrollTop = 0;
  return redraw();
}

// The collator overlooks case and accents, also those that Unicode does not split off, as in "ø".
const collator = new Intl.Collator("en", { usage: "search", sensitivity: "base" });
const withoutSpaces = (text) => text.normalize().replace(/\s/g, "");

// Prefers the name as it is typed, then a whole name, then the start of one, and then any part.
function trainNamed(text) {
  const wanted = withoutSpaces(text);
  const isAt = (name, k) => collator.compare(name.slice(k, k + wanted.length), wanted) === 0;
  const first = (matches) => data.trains.find(({ name }) => matches(withoutSpaces(name)));
  return (
    data.trains.find(({ name }) => name === text) ??
    data.trains.find(({ name }) => name === text.trim()) ??
    first((name) => collator.compare(name, wanted) === 0) ??
    first((name) => isAt(name, 0)) ??
    first((name) => name.split("").some((_, k) => isAt(name, k)))
  );
}

function search({ target }) {
  if (!target.value.trim()) return select([]);
  const train = trainNamed(target.value);
  if (train) return select([train]).then(() => zoomTo(train));
  target.setCustomValidity("No train has this name.");
  target.reportValidity();
}

function listen() {
  let pause; // new labels cost a redraw, so they wait for a pause in the zooming
  diagram.on("plotly_relayout", (changes) => {
    if ("annotations" in changes) return;
    clearTimeout(pause);
    pause = setTimeout(follow, 120);
  });
  new ResizeObserver(resize).observe(diagram);
  listenToPointer();
  document.addEventListener("keydown", ({ key }) => key === "Escape" && select([]));
  element("search").addEventListener("change", search);
  element("search").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.isComposing) search(event); // also if the text has not changed
  });
  element("search").addEventListener("input", ({ target }) => target.setCustomValidity(""));
  for (const id of ["blocking", "old-plan"]) element(id).addEventListener("change", redraw);
}

for (const train of data.trains) add(element("names"), "option").value = train.name;
const latest = data.trains
  .filter((train) => train.delay)
  .sort((a, b) => b.delay - a.delay)
  .slice(0, 10);
if (latest.length) add(element("latest"), "h2", "The latest trains:");
for (const train of latest) {
  const row = add(element("latest"), "button", train.name, () => select([train]).then(() => zoomTo(train)));
  add(row, "span", span(train.delay));
}
explain();
fitLabels();

const axis = (range) => ({
  range: [...range],
  tickmode: "array",
  tickvals: [],
  ticks: "outside",
  ticklen: 4,
  showline: true,
  linecolor: colours.ink,
  gridcolor: colours.faint,
  zeroline: false,
  automargin: false,
  tickangle: 0,
});
const home = { name: "home", title: "Show all", icon: Plotly.Icons.home, click: showAll };
Plotly.newPlot(
  diagram,
  traces(),
  {
    margin: { ...MARGIN },
    showlegend: false,
    hovermode: false,
    dragmode: "pan",
    font: FONT,
    xaxis: { ...axis(data.window), title: { standoff: 6 } },
    yaxis: { ...axis(ALL_PLACES), showgrid: false },
  },
  {
    responsive: true,
    scrollZoom: true,
    doubleClick: false,
    showTips: false,
    displaylogo: false,
    displayModeBar: true,
    modeBarButtons: [["pan2d", "zoom2d"], ["zoomIn2d", "zoomOut2d", home], ["toImage"]],
    toImageButtonOptions: { format: "svg", filename: "diagram", width: null, height: null },
  },
)
  .then(follow)
  .then(listen)
  .then(() => {
    document.body.dataset.ready = performance.now();
  });
