/** The engine, in workers, so that no request holds up the page. */

import type { Fields, Op, Reply } from "../src/protocol.js";
import { byId } from "./dom.js";

function decoded(base64: string): Uint8Array<ArrayBuffer> {
  const recent = Uint8Array as { fromBase64?: (text: string) => Uint8Array<ArrayBuffer> };
  if (recent.fromBase64) return recent.fromBase64(base64);
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
}

/** The page carries the engine and the worker's script: a page opened from a file may fetch neither. */
async function compile(): Promise<WebAssembly.Module> {
  const bytes = decoded(byId("engine", HTMLScriptElement).text);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(stream).arrayBuffer());
}

const engine = compile();
const script = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
const busy = new Set<Channel>();
let onActivity: (isBusy: boolean) => void = () => {};

export function watchActivity(watcher: (isBusy: boolean) => void): void {
  onActivity = watcher;
}

/** Ends every request, each with a reply that says so. */
export function stopAll(): void {
  for (const channel of [...busy]) channel.abort("stopped before there was an answer");
}

/** One worker and its one request. A new request replaces an unfinished one. */
export class Channel {
  #worker: Worker | undefined;
  #settle: ((reply: unknown) => void) | undefined;

  /** The reply, or `undefined` if the request was replaced. */
  request<O extends Op>(op: O, fields: Fields<O>): Promise<Reply<O> | undefined> {
    this.cancel();
    return new Promise((resolve) => {
      this.#settle = (reply) => resolve(reply as Reply<O> | undefined);
      onActivity(busy.add(this).size > 0);
      const worker = (this.#worker ??= this.#started());
      engine
        .then(() => worker.postMessage(JSON.stringify({ ...fields, op })))
        .catch((error: unknown) => this.abort(`this browser cannot run the engine: ${String(error)}`));
    });
  }

  cancel(): void {
    this.#end(undefined);
  }

  abort(message: string): void {
    this.#end({ id: null, error: { kind: "limit", message } });
  }

  #end(reply: Reply<Op> | undefined): void {
    if (!this.#settle) return;
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#finish(reply);
  }

  #finish(reply: unknown): void {
    this.#settle?.(reply);
    this.#settle = undefined;
    busy.delete(this);
    onActivity(busy.size > 0);
  }

  /** It starts while the engine is compiled. */
  #started(): Worker {
    const worker = new Worker(script);
    worker.onmessage = ({ data }: MessageEvent<string>) => {
      if (this.#worker === worker) this.#finish(JSON.parse(data));
    };
    worker.onerror = (event) => this.abort(`the engine failed: ${event.message}`);
    engine.then(
      (module) => worker.postMessage(module),
      () => {},
    );
    return worker;
  }
}
