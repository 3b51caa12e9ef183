/** The paper's examples, by section. A definition called `wrong` is meant to be rejected. */

import { button, byId, make } from "./dom.js";
import arrows from "./examples/arrows.sem";
import denotation from "./examples/denotation.sem";
import distributivity from "./examples/distributivity.sem";
import flatten from "./examples/flatten.sem";
import gradual from "./examples/gradual.sem";
import interfaces from "./examples/interfaces.sem";
import intersections from "./examples/intersections.sem";
import letPolymorphism from "./examples/let-polymorphism.sem";
import mapEven from "./examples/map-even.sem";
import occurrence from "./examples/occurrence.sem";
import overloading from "./examples/overloading.sem";
import patterns from "./examples/patterns.sem";
import reconstruction from "./examples/reconstruction.sem";
import records from "./examples/records.sem";
import redBlack from "./examples/red-black.sem";
import tour from "./examples/tour.sem";
import truthiness from "./examples/truthiness.sem";
import unified from "./examples/unified.sem";
import unionRule from "./examples/union-rule.sem";
import variables from "./examples/variables.sem";
import { BLANK, type State } from "./link.js";

const deriving = (program: string, definition: string): State => ({
  ...BLANK,
  program: program.trimEnd(),
  definition,
});
const asking = (program: string, question: string): State => ({
  ...BLANK,
  program: program.trimEnd(),
  question,
  pane: "question",
});

export const FIRST = deriving(tour, "step");

const SECTIONS: [heading: string, examples: Record<string, State>][] = [
  ["Start here", { "A short tour": FIRST }],
  ["§1 Introduction", { Truthiness: deriving(truthiness, "not_") }],
  [
    "§2 Motivations",
    {
      "Unions and overloading": deriving(overloading, "mixed"),
      Flatten: deriving(flatten, "flatten"),
      "Records with a flag": deriving(records, "describe"),
      "Red-black trees": asking(redBlack, "Wrong(Int) <= RBTree(Int)"),
    },
  ],
  [
    "§3 Types",
    {
      Distributivity: asking(distributivity, "(Int | String, Bool) <= Either"),
      Arrows: asking(arrows, "Merged <= Overloaded"),
      "Type variables": asking(variables, "Left('a) <= Right('a)"),
    },
  ],
  ["§4.1 The framework", { "The union rule": deriving(unionRule, "twin") }],
  [
    "§4.2 Core CDuce",
    {
      Interfaces: deriving(interfaces, "swap"),
      "map even": asking(mapEven, "tally (Int -> Bool) & ('c \\ Int -> 'c \\ Int) <= 'a -> 'b fixed 'c"),
    },
  ],
  [
    "§4.3 Implicit typing",
    { Reconstruction: deriving(reconstruction, "f"), "Let-polymorphism": deriving(letPolymorphism, "both") },
  ],
  [
    "§4.4 Occurrence typing",
    {
      "Testing a call": deriving(occurrence, "same"),
      "Inferred intersections": deriving(intersections, "not_"),
    },
  ],
  ["§4.5 All at once", { "Polymorphic narrowing": deriving(unified, "either") }],
  ["§5.1 Pattern matching", { "Exhaustive, redundant": deriving(patterns, "sign") }],
  ["§5.2 Gradual typing", { "Bounding the unknown": deriving(gradual, "loose") }],
  [
    "§5.3 Denotation",
    {
      "Functions as relations": asking(denotation, "denote fn{2 => 6} in fun (x : Int) -> x * 3"),
    },
  ],
];

const programs = new Map<HTMLElement, string>();

export function wireExamples(choose: (example: State) => void): void {
  const list = byId("examples", HTMLElement);
  for (const [heading, examples] of SECTIONS) {
    list.append(make("h2", "", heading));
    for (const [title, example] of Object.entries(examples)) {
      programs.set(list.appendChild(button("", () => choose(example), title)), example.program);
    }
  }
}

export function markExample({ program }: State): void {
  programs.forEach((own, entry) => (entry.ariaCurrent = String(own === program)));
}
