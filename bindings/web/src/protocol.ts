/** The requests and the replies of the protocol. */

/** A JSON tree: a type, a witness or a declaration. */
export interface Tree {
  kind: string;
  [field: string]: unknown;
}

/** A type, as text or as a tree. */
export type Type = string | Tree;

export type System = "core" | "implicit" | "occurrence" | "unified";
export type Rules = "declarative" | "canonical" | "algorithmic";
export type Verified = "yes" | "no" | "limit";
export type ErrorKind = "syntax" | "invalid" | "unsupported" | "limit";

/** Lines and columns count from 1, columns in code points. The end is just past the last character. */
export interface Place {
  line: number;
  column: number;
  end_line: number;
  end_column: number;
}

/** An error or a warning. */
export interface Diagnostic extends Place {
  kind: "type" | "syntax" | "invalid" | "limit" | "refused" | "failure" | "warning";
  message: string;
  expected?: string;
  found?: string;
  witness?: string;
  arrow?: string;
  help?: string;
}

/** What became of one `let`. */
export interface Definition {
  name: string;
  line: number;
  /** Its type, if it was accepted. */
  type?: string;
  /** Why it is not accepted, is not verified or has no value. */
  error?: Diagnostic;
  warnings?: Diagnostic[];
  verified?: Verified;
  value?: string;
}

/** What became of a program. */
export interface Inspection {
  definitions: Definition[];
  /** Those that belong to no `let`. */
  errors: Diagnostic[];
  system: System;
  /** Its `type` and `class` items, for later questions. */
  declarations: string;
}

/** An entry of `check`, whose messages are plain text. */
export interface Entry {
  name: string;
  type?: Type;
  error?: string;
  limit?: boolean;
  warnings?: string[];
  verified?: Verified;
  value?: string;
  failure?: string;
}

/** The answer to a question as a person writes it. */
export interface Answer {
  /** Whether the relation holds, the problem has a solution, or the operator is defined. */
  holds: boolean;
  verdict?: string;
  witness?: string;
  in_words?: string;
  type?: string;
  solutions?: string[];
  proof?: string;
}

/** How a derivation or a proof is written. */
export interface Picture {
  format?: "text" | "ascii" | "latex" | "latex-document" | "html" | "json";
  width?: number;
  abbreviate?: number;
}

/** What any request may have. */
export interface Common {
  id?: unknown;
  declarations?: string | Tree[];
  verify?: boolean;
  reply?: "text" | "tree";
}

interface Sides {
  left: Type;
  right: Type;
}

interface Program {
  program: string;
  system?: System;
}

type Part = { type: Type } & ({ label: string } | { index: number });

/** The fields and the result of each op. */
export interface Ops {
  hello: [object, { name: string; version: string; protocol: number; ops: string[]; features: string[] }];
  subtype: [Sides, boolean];
  precision: [Sides, boolean];
  compatible: [Sides, boolean];
  tally: [{ constraints: [Type, Type][]; fixed?: string[] }, Record<string, Type>[]];
  dom: [{ type: Type }, Type | null];
  apply: [{ function: Type; argument: Type }, Type | null];
  project: [Part & { arity?: number }, Type | null];
  lookup: [{ type: Type; key: Type }, Type | null];
  put: [Part & { value: Type }, Type | null];
  remove: [Part, Type | null];
  insert: [{ type: Type; index: number; value: Type }, Type | null];
  merge: [Sides, Type | null];
  simplify: [{ type: Type }, Type];
  denote: [{ approximation: string; term: string }, boolean];
  check: [Program & { run?: boolean }, Entry[]];
  ask: [{ question: string; why?: boolean } & Picture, Answer];
  print: [{ type: Type }, Type];
  inspect: [Program & { run?: boolean }, Inspection];
  derive: [Program & { name: string; rules?: Rules } & Picture, { accepted: boolean; derivation: string }];
  type_at: [Program & Pick<Place, "line" | "column"> & Partial<Place>, ({ type: string } & Place) | null];
}

export type Op = keyof Ops;
export type Fields<O extends Op> = Ops[O][0] & Common;
export type Result<O extends Op> = Ops[O][1];

export interface Answered<O extends Op> {
  id: unknown;
  result: Result<O>;
  witness?: Type;
  verified?: Verified;
  warnings?: string[];
  error?: undefined;
}

export interface Refused {
  id: unknown;
  error: { kind: ErrorKind; message: string };
}

export type Reply<O extends Op> = Answered<O> | Refused;
