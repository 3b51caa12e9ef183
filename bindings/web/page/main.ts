/** Holds the state, and keeps the link, the program's verdicts and the panes in step with it. */

import { lineNumbers, placeholder } from "@codemirror/view";
import type { Inspection } from "../src/protocol.js";
import { isNarrow, showExamples, wireAppearance } from "./appearance.js";
import { Channel, stopAll, watchActivity } from "./channel.js";
import { showDerivation, wireDerivations } from "./derivations.js";
import { announce, byId, copy, debounced } from "./dom.js";
import { editor, load } from "./editor.js";
import { FIRST, markExample, wireExamples } from "./examples.js";
import { linkTo, readLink, type State, writeLink } from "./link.js";
import { loadQuestion, showAnswer, wireQuestions } from "./questions.js";
import { subtermTypes } from "./subterms.js";
import { diagnostics, showVerdicts, verdicts } from "./verdicts.js";

/** What is wanted beyond types. It lasts until the program changes. */
interface Extras {
  run?: boolean;
  verify?: boolean;
}

const PAUSE = 200;
const checking = new Channel();
const system = byId("system", HTMLSelectElement);
const tabs = [...document.querySelectorAll<HTMLElement>("[role=tab]")];

let state = readLink() ?? FIRST;
let extras: Extras = {};
let inspection: Inspection | undefined;

const checkSoon = debounced(PAUSE, () => void check());
const showPaneSoon = debounced(PAUSE, showPane);

const program = editor(byId("program", HTMLElement), "Program", edited, [
  lineNumbers(),
  placeholder("let answer = 6 * 7"),
  verdicts,
  subtermTypes(),
]);

function remember(changes: Partial<State>, asNewEntry = false): void {
  state = { ...state, ...changes };
  writeLink(state, asNewEntry);
  markExample(state);
}

function edited(): void {
  checking.cancel();
  extras = {};
  remember({ program: program.state.doc.toString() });
  checkSoon();
}

function change(changes: Partial<State>): void {
  remember(changes);
  if (changes.question === undefined) showPane();
  else showPaneSoon();
}

function open(opened: State): void {
  [state, extras, inspection] = [opened, {}, undefined];
  showVerdicts(program, undefined, choose);
  load(program, state.program);
  loadQuestion(state.question);
  // The editor has its own line ends.
  state = { ...state, program: program.state.doc.toString() };
  markExample(state);
  showPane();
  void check();
}

function choose(definition: string): void {
  change({ pane: "derivation", definition });
  byId("panes", HTMLElement).scrollIntoView({ block: "nearest" });
}

async function check(more: Extras = {}): Promise<void> {
  checkSoon.cancel();
  const wanted = { ...extras, ...more };
  if (more.run ?? more.verify) announce(more.run ? "Running…" : "Verifying…");
  const reply = await checking.request("inspect", { program: state.program, ...wanted });
  if (!reply) return;
  if (reply.error) return announce(`No result: ${reply.error.message}`, "bad");
  [inspection, extras] = [reply.result, wanted];
  system.value = inspection.system;
  showVerdicts(program, inspection, choose);
  summarize(inspection);
  showPane();
}

function summarize(inspected: Inspection): void {
  const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
  const { definitions } = inspected;
  const accepted = definitions.filter(({ type }) => type !== undefined);
  const kinds = diagnostics(inspected).map(({ kind }) => kind);
  const count = (wanted: string): number => kinds.filter((kind) => kind === wanted).length;
  const [warnings, limits] = [count("warning"), count("limit")];
  const errors = kinds.length - warnings - limits;
  const parts = [
    `${accepted.length} of ${counted(definitions.length, "definition")} accepted`,
    extras.verify &&
      `${accepted.filter(({ verified }) => verified === "yes").length} verified by the reference`,
    extras.run && `${accepted.filter(({ value }) => value !== undefined).length} evaluated`,
    errors && counted(errors, "error"),
    warnings && counted(warnings, "warning"),
    limits && `${counted(limits, "limit")} reached`,
  ];
  announce(parts.filter(Boolean).join(" · "), errors + limits > 0 ? "bad" : "good");
}

function showPane(): void {
  for (const tab of tabs) {
    const isShown = tab.dataset["pane"] === state.pane;
    [tab.ariaSelected, tab.tabIndex] = [String(isShown), isShown ? 0 : -1];
    byId(tab.getAttribute("aria-controls") ?? "", HTMLElement).hidden = !isShown;
  }
  if (inspection) void (state.pane === "question" ? showAnswer : showDerivation)(state, inspection);
}

/** The choice of system is a line of the program, so that the text means the same to `semsub check`. */
function chooseSystem(): void {
  const line = /^[ \t]*#system\b[ \t]*\w*/m.exec(state.program);
  const [from, insert] = [line?.index ?? 0, `#system ${system.value}${line ? "" : "\n"}`];
  program.dispatch({ changes: { from, to: from + (line?.[0].length ?? 0), insert } });
}

function wireControls(): void {
  const [run, verify] = [() => void check({ run: true }), () => void check({ verify: true })];
  const stop = byId("stop", HTMLButtonElement);
  byId("run", HTMLButtonElement).onclick = run;
  byId("verify", HTMLButtonElement).onclick = verify;
  byId("share", HTMLButtonElement).onclick = () => void copy("the link", linkTo(state));
  [stop.onclick, system.onchange] = [stopAll, chooseSystem];
  watchActivity((isBusy) => (stop.ariaDisabled = String(!isBusy)));
  document.addEventListener("keydown", (event) => {
    const action = { Enter: event.shiftKey ? verify : run, ".": stopAll }[event.key];
    if (!action || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    action();
  });
  for (const tab of tabs) {
    tab.onclick = () => change({ pane: tab.dataset["pane"] ?? "" });
    tab.onkeydown = ({ key }) => {
      const other =
        key === "ArrowLeft" || key === "ArrowRight" ? tabs.find((each) => each !== tab) : undefined;
      other?.focus();
      other?.click();
    };
  }
}

wireControls();
wireDerivations(() => state, change);
wireQuestions(change);
wireExamples((example) => {
  remember(example, true);
  open(example);
  if (isNarrow.matches) showExamples(false);
});
wireAppearance(showPane);
addEventListener("hashchange", () => open(readLink() ?? FIRST));
open(state);
