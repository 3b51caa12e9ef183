/** The engine, in workers, so that no request holds up the page. */

import type { Fields, Op, Reply } from "../src/protocol.js";
import { byId } from "./dom.js";

/** The page carries the engine and the worker's script: a page opened from a file may fetch neither. */
async function compile(): Promise<WebAssembly.Module> {
  const text = atob(byId("engine", HTMLScriptElement).text);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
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
      const settle = (reply: unknown): void => resolve(reply as Reply<O> | undefined);
      this.#settle = settle;
      onActivity(busy.add(this).size > 0);
      engine
        .then((module) => {
          if (this.#settle === settle) this.#started(module).postMessage(JSON.stringify({ ...fields, op }));
        })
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

  #started(module: WebAssembly.Module): Worker {
    if (this.#worker) return this.#worker;
    const worker = new Worker(script);
    worker.onmessage = ({ data }: MessageEvent<string>) => {
      if (this.#worker === worker) this.#finish(JSON.parse(data));
    };
    worker.onerror = (event) => this.abort(`the engine failed: ${event.message}`);
    worker.postMessage(module);
    return (this.#worker = worker);
  }
}
