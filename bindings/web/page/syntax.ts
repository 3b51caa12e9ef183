/** Colours for programs, types and questions. It reads only words, and decides nothing. */

import { StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { classHighlighter, highlightCode } from "@lezer/highlight";
import { make } from "./dom.js";

const words = (list: string): Set<string> => new Set(list.split(" "));

const KEYWORDS = words(
  "and as class disjoint else final forall fun function if in is let match mod rec then type val when where " +
    "with without",
);
const BUILT_IN = words("choice failwith fst not snd string_of_int strlen");

const TOKENS: [RegExp, string][] = [
  [/^#(system|use)\b[ \t]*\w*/, "meta"],
  [/^[`']?"([^"\\]|\\.)*"?/, "string"],
  [/^(`[\p{L}\p{N}_']+|(true|false)(?![\w'])|\[\])/u, "atom"],
  [/^('[\p{L}\p{N}_']+|[α-ω][\p{L}\p{N}_']*)/u, "labelName"],
  [/^(\p{Lu}[\p{L}\p{N}_']*|[?𝟘𝟙])/u, "typeName"],
  [/^\d+/, "number"],
  [/^[-+*/^@<>=|&~\\:∨∧¬∖→×≤≥≃]+/, "operator"],
];

function token(stream: StringStream, state: { comments: number }): string | null {
  if (state.comments > 0 || stream.match("(*", false)) {
    do {
      if (stream.match("(*")) state.comments++;
      else if (stream.match("*)")) state.comments--;
      else stream.next();
    } while (state.comments > 0 && !stream.eol());
    return "comment";
  }
  const style = TOKENS.find(([pattern]) => stream.match(pattern))?.[1];
  if (style) return style;
  if (stream.match(/^[\p{L}_][\p{L}\p{N}_']*/u)) {
    return KEYWORDS.has(stream.current()) ? "keyword" : BUILT_IN.has(stream.current()) ? "literal" : null;
  }
  stream.next();
  return null;
}

const language = StreamLanguage.define({
  startState: () => ({ comments: 0 }),
  token,
  languageData: { commentTokens: { block: { open: "(*", close: "*)" } } },
});

export const highlighting = [language, syntaxHighlighting(classHighlighter)];

/** `text` in colour, cut short after `longest` characters. */
export function code(text: string, longest = 4000): HTMLElement {
  const shown = text.length > longest ? `${text.slice(0, longest)}…` : text;
  const made = make("code", "");
  const piece = (part: string, classes: string): void =>
    made.append(classes ? make("span", classes, part) : part);
  highlightCode(shown, language.parser.parse(shown), classHighlighter, piece, () => made.append("\n"));
  return made;
}
