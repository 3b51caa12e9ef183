import { type Options, Semsub } from "./semsub.js";

export type * from "./protocol.js";
export * from "./semsub.js";

/** Compiles the engine, which lies beside this module. */
export async function load(options?: Options): Promise<Semsub> {
  const response = await fetch(new URL("./engine.wasm", import.meta.url));
  if (!response.ok) throw new Error(`cannot load ${response.url}: status ${response.status}`);
  return new Semsub(await WebAssembly.compile(await response.arrayBuffer()), options);
}
