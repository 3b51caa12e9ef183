/** The type of a subterm: under the pointer in a tooltip, and at the cursor in the status bar. */

import { type EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, hoverTooltip, ViewPlugin } from "@codemirror/view";
import { Channel } from "./channel.js";
import { byId, debounced, make } from "./dom.js";
import { placeOf, rangeOf } from "./places.js";
import { code } from "./syntax.js";

interface Subterm {
  from: number;
  to: number;
  judgment: HTMLElement;
}

const LONGEST_TERM = 40;

async function subterm(
  channel: Channel,
  { doc }: EditorState,
  from: number,
  to: number,
): Promise<Subterm | null> {
  const reply = await channel.request("type_at", { program: doc.toString(), ...placeOf(doc, from, to) });
  if (!reply || reply.error || !reply.result) return null;
  const range = rangeOf(doc, reply.result);
  const term = code(doc.sliceString(range.from, range.to).replace(/\s+/g, " "), LONGEST_TERM);
  return { ...range, judgment: make("div", "judgment", term, " : ", code(reply.result.type)) };
}

const mark = StateEffect.define<Subterm | null>();

const marked = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(shown, { effects, docChanged }) {
    const effect = effects.findLast((each) => each.is(mark));
    if (!effect) return docChanged ? Decoration.none : shown;
    const { from, to } = effect.value ?? { from: 0, to: 0 };
    return from < to
      ? Decoration.set(Decoration.mark({ class: "hovered" }).range(from, to))
      : Decoration.none;
  },
  provide: (field) => EditorView.decorations.from(field),
});

function underPointer(): Extension {
  const channel = new Channel();
  return hoverTooltip(
    async (view, position, side) => {
      const { from, to } = view.state.selection.main;
      const line = view.state.doc.lineAt(position);
      const at = side < 0 ? position - 1 : position;
      if (at < line.from || at >= line.to) return null;
      const isSelected = from <= at && at < to;
      const found = await subterm(channel, view.state, isSelected ? from : at, isSelected ? to : at);
      if (!found) return null;
      // The editor may not be changed while it draws a tooltip.
      const show = (shown: Subterm | null) => () =>
        queueMicrotask(() => view.dispatch({ effects: mark.of(shown) }));
      const word = view.state.wordAt(position) ?? { from: at, to: at + 1 };
      return {
        pos: word.from,
        end: word.to,
        create: () => ({ dom: found.judgment, mount: show(found), destroy: show(null) }),
      };
    },
    { hoverTime: 150, hideOnChange: true },
  );
}

/** For keyboards and touch screens, which cannot hover. */
function atCursor(): Extension {
  const [channel, output] = [new Channel(), byId("at-cursor", HTMLElement)];
  return ViewPlugin.define((view) => {
    const refresh = async (): Promise<void> => {
      const { state } = view;
      const selection = state.selection.main;
      const { from, to } = (selection.empty && state.wordAt(selection.head)) || selection;
      const found = await subterm(channel, state, from, to);
      if (found && view.state.doc === state.doc) output.replaceChildren(found.judgment);
    };
    const later = debounced(200, () => void refresh());
    return {
      update({ selectionSet, docChanged }) {
        if (!selectionSet && !docChanged) return;
        output.replaceChildren();
        if (view.hasFocus) later();
      },
    };
  });
}

export function subtermTypes(): Extension {
  return [marked, underPointer(), atCursor()];
}
