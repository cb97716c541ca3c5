// Each chart is drawn as it nears the screen, and each table when it is opened, so that the page
// opens as quickly with a hundred comparisons as with one.

const payloads = new Map();
const drawings = new Map();
const views = new Map();

function payloadOf(name) {
  if (!payloads.has(name)) payloads.set(name, JSON.parse(document.getElementById(`data:${name}`).textContent));
  return payloads.get(name);
}

function rowsOf(columns) {
  const names = Object.keys(columns);
  return columns.x.map((_, row) => Object.fromEntries(names.map((name) => [name, columns[name][row]])));
}

function chartOf(element) {
  const payload = payloadOf(element.dataset.of);
  const chart = payload.charts[element.dataset.chart];
  const rows = chart.spec.data?.values ?? rowsOf(payload.columns);
  return { ...chart, title: payload.title, csv: payload.tables[chart.table], rows };
}

async function embed(holder, { spec, rows }, more) {
  if (!window.vegaEmbed) {
    const { textContent } = document.getElementById("chart-library");
    document.body.append(Object.assign(document.createElement("script"), { textContent }));
  }
  const whole = { ...payloadOf("charts"), ...spec, data: { values: structuredClone(rows) }, ...more };
  return (await vegaEmbed(holder, whole, { mode: "vega-lite", renderer: "svg", actions: false })).view;
}

function draw(element) {
  if (!drawings.has(element)) {
    // A hidden chart is drawn for paper.
    const width = element.clientWidth || (element.closest(".multiples, .details") ? 300 : 700);
    const holder = element.appendChild(document.createElement("div"));
    const drawing = embed(holder, chartOf(element), { width, autosize: { type: "fit-x", contains: "padding" } });
    drawings.set(element, drawing.then((view) => {
      views.set(element, view);
      resizing.observe(element);
    }));
  }
  return drawings.get(element);
}

function fillTable(details) {
  const { columns, headings } = payloadOf(details.dataset.of);
  const table = document.createElement("table");
  const head = table.createTHead().insertRow();
  for (const heading of headings) {
    head.appendChild(document.createElement("th")).textContent = heading;
  }
  const body = table.createTBody();
  for (const level of rowsOf(columns)) {
    const row = body.insertRow();
    for (const heading of headings) {
      const cell = row.insertCell();
      cell.textContent = level[heading];
      if (heading === "Change") cell.className = level.tone;
      if (heading === "Status" && level.status !== "ok") cell.className = "unknown";
    }
  }
  details.querySelector(".scroll").replaceChildren(table);
}

const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const width = target.clientWidth;
    if (width && width !== Number(target.querySelector("svg").getAttribute("width"))) {
      views.get(target).width(width).runAsync();
    }
  }
});

const nearing = new IntersectionObserver(
  (entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      nearing.unobserve(target);
      // One chart per task, so that the first shows before the rest are done.
      setTimeout(() => draw(target));
    }
  },
  { rootMargin: "1200px" },
);

// A chart that is hidden, as in a closed section, is not near the screen until it shows.
for (const chart of document.querySelectorAll(".chart")) nearing.observe(chart);
for (const details of document.querySelectorAll("details.levels")) {
  details.addEventListener("toggle", () => fillTable(details), { once: true });
}

// Vega shows values when a pointer moves, which a finger and a key do not do.
function pointAt(target, clientX, clientY) {
  target.dispatchEvent(new PointerEvent("pointermove", { bubbles: true, clientX, clientY }));
  document.getElementById("vg-tooltip-element")?.setAttribute("role", "status");
}

function hideValues() {
  document.getElementById("vg-tooltip-element")?.classList.remove("visible");
}

document.addEventListener("click", ({ target, clientX, clientY }) => {
  if (target.closest(".chart")) pointAt(target, clientX, clientY);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") hideValues();
  const chart = event.target.closest?.(".chart");
  const step = { ArrowRight: 1, ArrowLeft: -1, End: Infinity, Home: -Infinity }[event.key];
  const marks = chart?.querySelectorAll(chart.querySelector(".strips_marks") ? ".strips_marks path" : ".mark-rect path");
  if (!step || event.altKey || !marks?.length) return;
  event.preventDefault();
  const place = Math.max(0, Math.min(marks.length - 1, Number(chart.dataset.place ?? -1) + step));
  chart.dataset.place = place;
  const box = marks[place].getBoundingClientRect();
  pointAt(marks[place], box.x + box.width / 2, box.y + box.height / 2);
});
for (const name of ["touchstart", "scroll", "hashchange", "focusout"]) addEventListener(name, hideValues);
