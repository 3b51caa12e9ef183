/** The protocol counts lines and code points, and the editor UTF-16 units. */

import type { Text } from "@codemirror/state";
import type { Place } from "../src/protocol.js";

function offset(text: Text, number: number, column: number): number {
  const line = text.line(Math.min(number, text.lines));
  return line.from + [...line.text].slice(0, column - 1).join("").length;
}

function point(text: Text, at: number): [line: number, column: number] {
  const line = text.lineAt(at);
  return [line.number, [...line.text.slice(0, at - line.from)].length + 1];
}

export function rangeOf(text: Text, place: Place): { from: number; to: number } {
  return { from: offset(text, place.line, place.column), to: offset(text, place.end_line, place.end_column) };
}

export function placeOf(text: Text, from: number, to: number): Place {
  const [[line, column], [end_line, end_column]] = [point(text, from), point(text, to)];
  return { line, column, end_line, end_column };
}
