/** A derivation or a proof, as the engine draws it. */

import type { Picture } from "../src/protocol.js";
import { make } from "./dom.js";

export type View = "outline" | "tree";

/** A tree with rule bars scrolls sideways. Past this width the engine gives an outline. */
const WIDEST_TREE = 2000;

export function pictureOf(view: View): Picture {
  return view === "tree" ? { format: "text", width: WIDEST_TREE } : { format: "html" };
}

/** Makes the engine's page look like a part of this one. */
function dressing(): string {
  const { colorScheme, fontSize } = getComputedStyle(document.documentElement);
  const { color, backgroundColor } = getComputedStyle(document.body);
  return `<base href="about:srcdoc"><style>
    :root { color-scheme: ${colorScheme}; font-size: ${fontSize}; }
    body { margin: 0.75rem 1rem; font-size: 0.85rem; color: ${color}; background: ${backgroundColor}; }
    header > :not(#controls) { display: none; }
    #controls { margin: 0 0 0.5rem; }
    #controls button { padding: 0; margin-right: 0.5rem; border: 0; font: inherit; background: none;
      color: var(--accent); cursor: pointer; text-decoration: underline; }
    code, .rule { font-size: 0.875rem; }
    .tree { min-width: 14rem; padding-left: 5rem; }
    .rule { max-width: 5rem; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
    summary, .axiom { padding-left: 2.2em; text-indent: -2.2em; }
    .axiom { text-indent: -1.15em; }
    ul { margin-left: 0.25rem; padding-left: 0.5rem; }
  </style>`;
}

/** Shows `drawn` in `parent`. If it is there already, it stays as it was folded. */
export function showDrawing(parent: HTMLElement, title: string, view: View, drawn: string): void {
  if (view === "tree") {
    const tree = make("pre", "tree", drawn);
    tree.tabIndex = 0;
    parent.replaceChildren(tree);
    return;
  }
  const page = drawn.replace("</head>", () => `${dressing()}</head>`);
  if (parent.querySelector("iframe")?.srcdoc === page) return;
  // Loading into the old frame would add to the browser's history.
  const frame = make("iframe", "");
  frame.sandbox.add("allow-scripts");
  [frame.title, frame.srcdoc] = [title, page];
  parent.replaceChildren(frame);
}

export function showNotice(parent: HTMLElement, message: string): void {
  parent.replaceChildren(make("p", "notice", message));
}
