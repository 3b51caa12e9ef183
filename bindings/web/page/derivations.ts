/** The pane that shows why a definition has its type. */

import type { Inspection, Picture, Reply, Rules } from "../src/protocol.js";
import { Channel } from "./channel.js";
import { announce, byId, copy } from "./dom.js";
import { pictureOf, showDrawing, showNotice, type View } from "./drawing.js";
import type { State } from "./link.js";

const names = byId("definition", HTMLSelectElement);
const rules = byId("rules", HTMLSelectElement);
const view = byId("view", HTMLSelectElement);
const output = byId("derivation", HTMLElement);
const [drawing, copying] = [new Channel(), new Channel()];

function derive(channel: Channel, state: State, picture: Picture): Promise<Reply<"derive"> | undefined> {
  const style = state.rules ? { rules: state.rules as Rules } : {};
  return channel.request("derive", { program: state.program, name: names.value, ...style, ...picture });
}

export async function showDerivation(state: State, inspection: Inspection): Promise<void> {
  const defined = [...new Set(inspection.definitions.map(({ name }) => name))];
  if (defined.join() !== [...names.options].map(({ value }) => value).join()) {
    names.replaceChildren(...defined.map((name) => new Option(name, name)));
  }
  names.value = defined.includes(state.definition) ? state.definition : (defined.at(-1) ?? "");
  [rules.value, view.value] = [state.rules, state.view];
  if (!names.value) {
    drawing.cancel();
    return showNotice(output, "Write a definition, such as let answer = 6 * 7, to see its derivation.");
  }
  const reply = await derive(drawing, state, pictureOf(state.view as View));
  if (reply?.error) showNotice(output, reply.error.message);
  else if (reply)
    showDrawing(output, `Derivation of ${names.value}`, state.view as View, reply.result.derivation);
}

export function wireDerivations(current: () => State, change: (changes: Partial<State>) => void): void {
  names.onchange = () => change({ definition: names.value });
  rules.onchange = () => change({ rules: rules.value });
  view.onchange = () => change({ view: view.value });
  byId("copy-derivation", HTMLButtonElement).onclick = async () => {
    const reply = await derive(copying, current(), { format: "latex" });
    if (reply?.error) announce(reply.error.message, "bad");
    else if (reply) await copy("the derivation as LaTeX, for mathpartir", reply.result.derivation);
  };
}
