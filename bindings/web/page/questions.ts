/** The pane that answers questions about types. They may use the types that the program declares. */

import { EditorView, placeholder } from "@codemirror/view";
import type { Answered, Inspection, Picture, Reply } from "../src/protocol.js";
import { Channel } from "./channel.js";
import { announce, button, byId, copy, labelled, make } from "./dom.js";
import { pictureOf, showDrawing, showNotice } from "./drawing.js";
import { editor, load } from "./editor.js";
import type { State } from "./link.js";
import { code } from "./syntax.js";

const FORMS: [meaning: string, question: string][] = [
  ["subtyping", "Int | Bool <= Int"],
  ["equivalence", "(Bool, Int) == (true, Int) | (false, Int)"],
  ["tallying", "tally List('a) <= List(Int), 1 <= 'a"],
  ["domain", "dom (Int -> Int) & (Bool -> Bool)"],
  ["application", "apply (Int -> Int) & (Bool -> Bool), true"],
  ["projection", "fst (Int, Bool) | (String, Bool)"],
  ["a field", "field a, {a: Int, ..} | {a: Bool}"],
  ["a shorter form", "simplify (0..9 | 5..20) \\ 0"],
];

const output = byId("answer", HTMLElement);
const proof = byId("proof", HTMLElement);
const [asking, copying] = [new Channel(), new Channel()];
let input: EditorView;

function answer({ result, verified, warnings = [] }: Answered<"ask">): HTMLElement[] {
  const { holds, verdict, witness, in_words, type, solutions = [] } = result;
  const details = labelled([
    ["witness", witness && code(witness)],
    ["in words", in_words],
    ["result", type && code(type)],
    ...solutions.map((solution, index): [string, Node] => [`solution ${index + 1}`, code(solution)]),
  ]);
  const remarks = {
    yes: make("p", "verified", "✓ verified by the reference"),
    no: make("p", "bad", "The reference refuses this answer, which is a fault in semsub."),
    limit: make("p", "faint", "Not verified: the reference reached its limit."),
  };
  return [
    ...(verdict ? [make("p", `verdict ${holds ? "good" : "bad"}`, verdict)] : []),
    details,
    ...(verified ? [remarks[verified]] : []),
    ...warnings.map((warning) => make("p", "faint", warning)),
  ];
}

export async function showAnswer({ question }: State, { declarations }: Inspection): Promise<void> {
  const ask = (channel: Channel, picture: Picture): Promise<Reply<"ask"> | undefined> =>
    channel.request("ask", { question, declarations, verify: true, why: true, ...picture });
  const copyProof = async (): Promise<void> => {
    const reply = await ask(copying, { format: "latex" });
    if (reply?.error) announce(reply.error.message, "bad");
    else if (reply?.result.proof) await copy("the proof as LaTeX, for mathpartir", reply.result.proof);
  };
  if (!question.trim()) {
    asking.cancel();
    proof.replaceChildren();
    return showNotice(output, "A “no” comes with a witness, and a “yes” with a proof.");
  }
  const reply = await ask(asking, pictureOf("outline"));
  if (!reply) return;
  if (reply.error) showNotice(output, reply.error.message.replace(/^`question`, /, ""));
  else output.replaceChildren(...answer(reply));
  if (reply.error || !reply.result.proof) return proof.replaceChildren();
  output.append(button("", () => void copyProof(), "Copy LaTeX"));
  showDrawing(proof, "Proof", "outline", reply.result.proof);
}

export function loadQuestion(question: string): void {
  load(input, question);
}

export function wireQuestions(change: (changes: Partial<State>) => void): void {
  const onEdit = (): void => change({ question: input.state.doc.toString() });
  input = editor(byId("question", HTMLElement), "Question", onEdit, placeholder("S <= T"));
  const forms = byId("forms", HTMLDetailsElement);
  const choose = (question: string): void => {
    forms.open = false;
    load(input, question);
    input.focus();
    onEdit();
  };
  forms.append(
    labelled(
      FORMS.map(([meaning, question]) => [meaning, button("plain", () => choose(question), code(question))]),
    ),
  );
}
