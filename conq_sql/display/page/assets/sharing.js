// Passing a result on: as text, a link, a picture, a CSV file or paper.

let saying;
function say(text) {
  const said = document.getElementById("said");
  said.textContent = text;
  clearTimeout(saying);
  saying = setTimeout(() => (said.textContent = ""), 4000);
}

function linkTo(name) {
  return `${location.href.split("#")[0]}#${name}`;
}

// The folders of a file on the reader's own disk mean nothing to a colleague.
function messageOf(name) {
  const file = decodeURIComponent(location.pathname.split("/").pop());
  return `${payloadOf(name).message}\n\n${location.protocol === "file:" ? `${file}#${name}` : linkTo(name)}`;
}

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    say("Copied.");
  } catch {
    const dialog = document.getElementById("to-copy");
    dialog.querySelector("textarea").value = text;
    dialog.showModal();
    dialog.querySelector("textarea").select();
  }
}

function save(name, address) {
  Object.assign(document.createElement("a"), { download: name, href: address }).click();
}

async function savePicture(chart) {
  const title = { ...chart.title, subtitle: [...chart.title.subtitle, ...chart.key] };
  const view = await embed(document.createElement("div"), chart, { width: 700, padding: 16, title });
  save(`${chart.file}.png`, await view.toImageURL("png", 2));
  view.finalize();
}

// The labels come ready for a spreadsheet. The fields are numbers, dates and conq's own words.
function saveNumbers({ csv, rows, file }) {
  const lines = rows.map((row) => [csv.lead, ...csv.fields.map((name) => row[name] ?? "")].join(","));
  // Excel needs the mark at the start to read UTF-8.
  const text = new Blob(["\ufeff", [csv.headings, ...lines, ""].join("\r\n")], { type: "text/csv" });
  const address = URL.createObjectURL(text);
  save(`${file}.csv`, address);
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

// The list of experiments prints with all of them, and an experiment prints alone.
function chartsToPrint() {
  const scope = document.querySelector(".experiment.shown") ?? document;
  return [...scope.querySelectorAll(".chart")].filter((one) => !one.closest(".segment:not(.shown), details:not([open])"));
}

async function printWhole() {
  const charts = chartsToPrint();
  for (const [done, chart] of charts.entries()) {
    if (!drawings.has(chart)) {
      say(`Drawing chart ${done + 1} of ${charts.length}`);
      await new Promise((resume) => setTimeout(resume));
    }
    await draw(chart);
  }
  say("");
  print();
}

// For the browser's own print command. The drawing is done before the browser goes on.
addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details.printed")) details.open = true;
  chartsToPrint().forEach(draw);
});

const beside = (button) => chartOf(button.closest("figure").querySelector(".chart"));
const actions = {
  copy: (button) => copy(messageOf(button.dataset.of)),
  "copy-all": () => copy([...document.querySelectorAll(".experiment")].map(({ id }) => messageOf(id)).join("\n\n\n")),
  link: (button) => copy(linkTo(button.dataset.of)),
  picture: (button) => savePicture(beside(button)),
  numbers: (button) => saveNumbers(beside(button)),
  print: printWhole,
};
document.addEventListener("click", ({ target }) => actions[target.dataset.does]?.(target));
