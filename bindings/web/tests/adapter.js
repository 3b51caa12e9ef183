// The installed package as a process, for `semsub conform`.

import { once } from "node:events";
import { createInterface } from "node:readline";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import { load } from "semsub";

if (isMainThread) {
  // Some cases are nested more deeply than the usual stack allows.
  const worker = new Worker(new URL(import.meta.url), { resourceLimits: { stackSizeMb: 256 } });
  for await (const line of createInterface({ input: process.stdin })) {
    worker.postMessage(line);
    process.stdout.write((await once(worker, "message"))[0]);
  }
  await worker.terminate();
} else {
  const semsub = await load();
  parentPort.on("message", (line) => parentPort.postMessage(semsub.serve(line)));
}
