/** Types, values, errors and warnings, drawn into the program. */

import { type Range, StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import type { Definition, Diagnostic, Inspection } from "../src/protocol.js";
import { labelled, make } from "./dom.js";
import { rangeOf } from "./places.js";
import { code } from "./syntax.js";

/** A widget that is drawn again only if what it shows has changed. */
class Note extends WidgetType {
  readonly #shown: string;

  constructor(
    shown: object,
    readonly draw: () => HTMLElement,
  ) {
    super();
    this.#shown = JSON.stringify(shown);
  }

  override eq(other: Note): boolean {
    return this.#shown === other.#shown;
  }

  override toDOM(): HTMLElement {
    return this.draw();
  }
}

const LONGEST_BESIDE = 400;

/** Whether the definition is annotated with its type, which would then stand there twice. */
function isAsWritten(text: Text, { name, line, type = "" }: Definition): boolean {
  const squeezed = (written: string): string => written.replace(/\s+/g, "");
  const { from, to } = text.line(line);
  return squeezed(text.sliceString(from, to + 2 * type.length)).includes(squeezed(`${name}:${type}=`));
}

/** `type` in pieces, so that a line breaks between two arrows of an intersection before it does inside one. */
function arrows(type: string): HTMLElement[] {
  if (type.length > LONGEST_BESIDE || type.includes('"')) return [code(type, LONGEST_BESIDE)];
  return type.split(/(?<=\) )(?=& \()/).map((piece) => make("span", "piece", code(piece)));
}

function signature(definition: Definition, asWritten: boolean, choose: (name: string) => void): HTMLElement {
  const { name, type = "", value, verified } = definition;
  const made = make("span", "signature", ...(asWritten ? [make("span", "good", "✓")] : arrows(`: ${type}`)));
  if (value !== undefined && value !== "<fun>")
    made.append(make("span", "value", " = ", code(value, LONGEST_BESIDE)));
  if (verified === "yes")
    made.append(make("span", "verified", made.textContent === "✓" ? " verified" : " ✓ verified"));
  made.title = `Show the derivation of ${name}`;
  made.dataset["name"] = name;
  made.onclick = () => choose(name);
  return made;
}

const TITLES: Partial<Record<Diagnostic["kind"], string>> = { warning: "warning", limit: "limit" };

function complaint({ kind, message, expected, found, witness, arrow, help }: Diagnostic): HTMLElement {
  const title = TITLES[kind] ?? "error";
  const notes = labelled([
    ["expected", expected && code(expected)],
    ["found", found && code(found)],
    [expected ? "counterexample" : "for example", witness && code(witness)],
    ["under the arrow", arrow && code(arrow)],
    ["help", help],
  ]);
  const card = make("div", `complaint ${title}`, make("strong", "", `${title}: `), message, notes);
  // The editor cannot measure margins.
  return make("div", "complaint-room", card);
}

export function diagnostics({ definitions, errors }: Inspection): Diagnostic[] {
  return errors.concat(
    definitions.flatMap(({ error, warnings = [] }) => (error ? [error, ...warnings] : warnings)),
  );
}

function decorations(text: Text, inspection: Inspection, choose: (name: string) => void): DecorationSet {
  const ranges: Range<Decoration>[] = [];
  for (const definition of inspection.definitions.filter(({ type }) => type !== undefined)) {
    const asWritten = isAsWritten(text, definition);
    const widget = new Note({ ...definition, asWritten }, () => signature(definition, asWritten, choose));
    ranges.push(Decoration.widget({ widget, side: 1 }).range(text.line(definition.line).to));
  }
  for (const diagnostic of diagnostics(inspection)) {
    const { from, to } = rangeOf(text, diagnostic);
    const widget = new Note(diagnostic, () => complaint(diagnostic));
    ranges.push(Decoration.widget({ widget, block: true, side: 2 }).range(text.lineAt(to).to));
    const underline = Decoration.mark({ class: `underlined ${TITLES[diagnostic.kind] ?? "error"}` });
    if (from < to) ranges.push(underline.range(from, to));
  }
  return Decoration.set(ranges, true);
}

const replace = StateEffect.define<DecorationSet>();

/** Until the next answer, the last one moves with the text. */
export const verdicts = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (shown, { effects, changes }) =>
    effects.find((effect) => effect.is(replace))?.value ?? shown.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

/** Shows `inspection`, or nothing. A click on a type calls `choose`. */
export function showVerdicts(
  view: EditorView,
  inspection: Inspection | undefined,
  choose: (name: string) => void,
): void {
  const shown = inspection ? decorations(view.state.doc, inspection, choose) : Decoration.none;
  view.dispatch({ effects: replace.of(shown) });
}
