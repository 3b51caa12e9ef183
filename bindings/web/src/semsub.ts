import glue, { type Glue } from "./glue.js";
import type { Answered, Common, ErrorKind, Fields, Op, Refused, Reply, Type, Verified } from "./protocol.js";

export interface Options {
  engine?: "fast" | "reference";
  /** Steps for one question or definition. */
  maxWork?: number;
  /** Mebibytes for one question or program. */
  maxMemory?: number;
}

export interface Verdict {
  holds: boolean;
  /** Where subtyping fails: an element of the left type that the right one lacks. */
  witness?: Type;
  verified?: Verified;
}

/** A request has no answer. A `limit` is never a verdict. */
export class SemsubError extends Error {
  override readonly name = "SemsubError";

  constructor(
    readonly kind: ErrorKind,
    message: string,
  ) {
    super(message);
  }
}

/** The engine. Its calls block, so a page should make them in a worker. */
export class Semsub {
  readonly #module: WebAssembly.Module;
  readonly #settings: [engine: string, maxWork?: bigint, maxMemory?: bigint];
  #instance: Glue | undefined;

  /** `module` is the compiled `semsub/engine.wasm`. `load` finds it. */
  constructor(module: WebAssembly.Module, { engine = "fast", maxWork, maxMemory }: Options = {}) {
    if (!["fast", "reference"].includes(engine)) throw new RangeError(`there is no engine "${engine}"`);
    this.#module = module;
    this.#settings = [engine, natural("maxWork", maxWork), natural("maxMemory", maxMemory)];
  }

  /** Whether every value of `left` is in `right`. */
  subtype(left: Type, right: Type, options: Common = {}): Verdict {
    const { result, witness, verified } = this.answer("subtype", { ...options, left, right });
    return { holds: result, ...(witness && { witness }), ...(verified && { verified }) };
  }

  /** The reply to a request of the protocol. It throws a `SemsubError` if that has no `result`. */
  answer<O extends Op>(op: O, fields: Fields<O>): Answered<O> {
    const reply = this.request(op, fields);
    if (reply.error) throw new SemsubError(reply.error.kind, reply.error.message);
    return reply;
  }

  /** The reply to a request of the protocol. An error is a reply like another. */
  request<O extends Op>(op: O, fields: Fields<O>): Reply<O> {
    return JSON.parse(this.serve(JSON.stringify({ ...fields, op }))) as Reply<O>;
  }

  /** What `semsub serve` writes for one line. */
  serve(line: string): string {
    if (!this.#instance) {
      const instance = glue();
      instance.initSync({ module: this.#module });
      this.#instance = instance;
    }
    try {
      return this.#instance.reply(line, ...this.#settings);
    } catch (trap) {
      // A trap leaves the instance in no known state.
      this.#instance = undefined;
      return `${JSON.stringify({ id: idOf(line), error: refusal(trap) })}\n`;
    }
  }
}

function natural(name: string, value: number | undefined): bigint | undefined {
  if (value === undefined) return undefined;
  if (!Number.isSafeInteger(value) || value < 0) throw new RangeError(`${name} must be a natural number`);
  return BigInt(value);
}

function refusal(trap: unknown): Refused["error"] {
  // Firefox has an error of its own for a full stack.
  if (trap instanceof RangeError || (trap instanceof Error && trap.name === "InternalError")) {
    return { kind: "limit", message: "the limit of JavaScript's stack was reached" };
  }
  if (!(trap instanceof WebAssembly.RuntimeError)) throw trap;
  return { kind: "invalid", message: "a lack of memory, or a fault in semsub, stopped this request" };
}

function idOf(line: string): unknown {
  try {
    return (JSON.parse(line) as Common).id ?? null;
  } catch {
    return null;
  }
}
