/** What the two editors share. Neither takes the Tab key, so that it always moves on. */

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap } from "@codemirror/view";
import { highlighting } from "./syntax.js";

export function editor(parent: HTMLElement, label: string, onEdit: () => void, own: Extension): EditorView {
  // The page has these keys.
  const keys = defaultKeymap.filter(({ key }) => key !== "Mod-Enter");
  const extensions = [
    own,
    highlighting,
    history(),
    bracketMatching(),
    highlightSpecialChars(),
    keymap.of([...keys, ...historyKeymap]),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ "aria-label": label }),
    EditorView.updateListener.of(({ transactions }) => {
      if (transactions.some((each) => each.docChanged && !each.isUserEvent("load"))) onEdit();
    }),
  ];
  return new EditorView({ parent, extensions });
}

/** Replaces the text, in a step that can be undone. It is no edit. */
export function load(view: EditorView, text: string): void {
  if (view.state.doc.toString() === text) return;
  view.dispatch({
    changes: { from: 0, to: view.state.doc.length, insert: text },
    selection: { anchor: 0 },
    scrollIntoView: true,
    userEvent: "load",
    annotations: isolateHistory.of("full"),
  });
}
