// Opening a dropped or chosen timetable, saving, and the exports.

import { html } from "/shared/dom.js";
import { tr } from "/shared/texts.js";
import { ask, modal } from "./dialogs.js";
import { showDay } from "./drawing.js";
import { complain, tell } from "./messages.js";
import { button } from "./parts.js";
import { fetched, state, step, take } from "./store.js";

const chooser = html("input", { type: "file", hidden: true, onchange: () => open(chooser.files[0]) });
document.documentElement.append(chooser);

export const chooseFile = () => chooser.click();

async function send(file, date = "") {
  tell(tr("Reading {name}…", { name: file.name }));
  const response = await fetched(`/open?${new URLSearchParams({ name: file.name, date })}`, {
    method: "POST",
    body: file,
  });
  tell(tr("{name} is open.", { name: file.name }));
  await take(await response.json());
  showDay();
}

function rethrown(error) {
  tell();
  throw error;
}

/** The server says when a file holds many days, by naming the option that a command would need. */
async function open(file) {
  if (!file) return;
  await send(file).catch((error) => {
    if (!error.message.includes("--date")) return complain(error);
    tell();
    ask({
      title: file.name,
      words: tr("This file covers many days. Which one is wanted?"),
      fields: [
        { name: "date", label: tr("Date"), value: state.work.date ?? new Date().toISOString().slice(0, 10) },
      ],
      verb: tr("Open"),
      submitted: ({ date }) => send(file, date).catch(rethrown),
    });
  });
  chooser.value = "";
}

/** Without a file of the user's to save to, the browser is given the table. */
export async function save() {
  const { saves_to, saves_line } = state.work;
  if (saves_to || saves_line) await step("save");
  if (!saves_to && state.work.trains.length) await download("timetable.csv");
}

async function download(name) {
  tell(tr("Exporting…"));
  try {
    const response = await fetched(`/export/${name}`);
    const [, file] = /filename="(.*)"/.exec(response.headers.get("content-disposition"));
    const link = html("a", { href: URL.createObjectURL(await response.blob()), download: file });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    tell(tr("{name} is among your downloads.", { name: file }));
  } catch (error) {
    complain(error);
  }
}

export function exports() {
  const listed = [
    [tr("Public timetable"), "public.pdf", "public.xlsx"],
    [tr("Drivers' timetable"), "driver.pdf", "driver.xlsx"],
    [tr("Train graph"), "graph.pdf", "graph.svg"],
    [tr("Timetable table"), "timetable.csv", "timetable.xlsx"],
    [tr("Units"), "units.xlsx"],
    [tr("Timetable check"), "findings.xlsx"],
    [tr("For other programs"), "gtfs.zip", "timetable.railml"],
    [tr("Line file"), "line.toml"],
  ];
  const formatOf = (name) =>
    ({ "gtfs.zip": "GTFS", "timetable.railml": "railML" })[name] ?? name.split(".")[1].toUpperCase();
  const closing = (act) => () => {
    dialog.close();
    act();
  };
  const rows = listed.map(([words, ...names]) =>
    html(
      "div",
      { class: "row" },
      html("span", { class: "spacer" }, words),
      names.map((name) =>
        button(
          formatOf(name),
          closing(() => download(name)),
          { "aria-label": `${words}, ${formatOf(name)}` },
        ),
      ),
    ),
  );
  const dialog = modal(
    tr("Print and export"),
    rows,
    html(
      "footer",
      {},
      button(tr("Close"), () => dialog.close()),
    ),
  );
}

addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  if (event.dataTransfer.files.length > 1)
    complain(new Error(tr("Drop one file. For a folder of CZPTT or GTFS, drop its zip.")));
  else open(event.dataTransfer.files[0]);
});
