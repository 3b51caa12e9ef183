/** Takes the compiled engine, and then answers each line. */

import { Semsub } from "../src/semsub.js";

self.onmessage = ({ data: engine }: MessageEvent<WebAssembly.Module>) => {
  const semsub = new Semsub(engine);
  self.onmessage = ({ data: line }: MessageEvent<string>) => self.postMessage(semsub.serve(line));
};
