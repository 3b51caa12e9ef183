/** What `wasm-bindgen` writes for `engine.rs`. */
export interface Glue {
  initSync(options: { module: WebAssembly.Module }): unknown;
  reply(line: string, engine: string, maxWork?: bigint, maxMemory?: bigint): string;
}

/** Each call gives glue for an instance of its own. */
export default function glue(): Glue;
