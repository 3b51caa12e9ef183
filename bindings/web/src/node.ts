import { readFile } from "node:fs/promises";
import { type Options, Semsub } from "./semsub.js";

export * from "./semsub.js";

/** Compiles the engine, which lies beside this module. */
export async function load(options?: Options): Promise<Semsub> {
  const bytes = await readFile(new URL("./engine.wasm", import.meta.url));
  return new Semsub(await WebAssembly.compile(bytes), options);
}
