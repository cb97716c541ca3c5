// Each chart is drawn as it nears the screen, and each table when it is opened, so that the page
// opens as quickly with a hundred comparisons as with one.

const payloads = new Map();
const views = new Map();

function payloadOf(element) {
  const anchor = element.dataset.panel;
  if (!payloads.has(anchor)) {
    payloads.set(anchor, JSON.parse(document.getElementById(`${anchor}-data`).textContent));
  }
  return payloads.get(anchor);
}

function rowsOf(columns) {
  const names = Object.keys(columns);
  return columns.x.map((_, row) => Object.fromEntries(names.map((name) => [name, columns[name][row]])));
}

async function draw(element) {
  const { columns, charts } = payloadOf(element);
  const chart = charts[element.dataset.chart];
  const spec = {
    ...chart,
    data: { values: rowsOf(columns) },
    width: element.clientWidth,
    autosize: { type: "fit-x", contains: "padding" },
  };
  const canvas = element.appendChild(document.createElement("div"));
  const { view } = await vegaEmbed(canvas, spec, { mode: "vega-lite", renderer: "svg", actions: false });
  views.set(element, view);
  resizing.observe(element);
}

function fillTable(details) {
  const { columns, headings } = payloadOf(details);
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
      if (heading === "Change" && level.shape !== "circle") cell.style.color = level.colour;
      if (heading === "Status" && level.Status !== "ok") cell.className = "unknown";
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
  // Far enough to draw the whole of a single comparison's page, which makes it fit to print.
  { rootMargin: "1200px" },
);

// A chart that is hidden, as in a closed section, is not near the screen until it shows.
for (const chart of document.querySelectorAll(".chart")) nearing.observe(chart);
for (const details of document.querySelectorAll("details.levels")) {
  details.addEventListener("toggle", () => fillTable(details), { once: true });
}

// Vega shows values when a pointer moves, which a finger does not do: a tap stands in for the move.
document.addEventListener("click", ({ target, clientX, clientY }) => {
  if (target.closest(".chart")) {
    target.dispatchEvent(new PointerEvent("pointermove", { bubbles: true, clientX, clientY }));
  }
});
document.addEventListener("touchstart", () => {
  document.getElementById("vg-tooltip-element")?.classList.remove("visible");
});
