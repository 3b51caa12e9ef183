/** The last step of `build`: adds the engine to the package, and writes the playground as one file. */

import { build, type BuildOptions } from "esbuild";
import { readFile, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { gzipSync } from "node:zlib";

const bound = process.argv[2] ?? "";
const engine = await readFile(resolve(bound, "engine_bg.wasm"));
const glue = await readFile(resolve(bound, "engine.js"), "utf8");
await writeFile("dist/package/engine.wasm", engine);
await writeFile("dist/package/glue.js", `export default function () {\n${glue}\nreturn wasm_bindgen;\n}\n`);

const inputs = new Set<string>();

async function bundled(entry: string, options: BuildOptions = {}): Promise<string> {
  const { outputFiles, metafile } = await build({
    ...options,
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    loader: { ".sem": "text" },
    plugins: [
      {
        name: "glue",
        setup: (plugin) => {
          plugin.onResolve({ filter: /\/glue\.js$/ }, () => ({ path: resolve("dist/package/glue.js") }));
        },
      },
    ],
  });
  Object.keys(metafile.inputs).forEach((input) => inputs.add(input));
  return outputFiles.map((file) => file.text).join("");
}

/** The licences of the libraries that were bundled, which ask to go with each copy. */
async function notices(): Promise<string> {
  const folders = new Set(
    [...inputs].flatMap((input) => /^node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
  );
  const notice = async (folder: string): Promise<string> =>
    `${folder.replace("node_modules/", "")}\n${await readFile(`${folder}/LICENSE`, "utf8")}`;
  return (await Promise.all([...folders].map(notice))).join("\n");
}

const worker = JSON.stringify(await bundled("page/worker.ts"));
const parts: Record<string, string> = {
  style: `<style>${await bundled("page/style.css")}</style>`,
  engine: `<script id="engine" type="text/plain">${gzipSync(engine, { level: 9 }).toString("base64")}</script>`,
  script: `<script>${await bundled("page/main.ts", { define: { WORKER_SOURCE: worker } })}</script>`,
  notices: `<!--\n${await notices()}-->`,
};
const template = await readFile("page/index.html", "utf8");
const page = template.replace(/<!-- (\w+) -->/g, (comment, name: string) => parts[name] ?? comment);
await writeFile("dist/playground.html", page);
console.log(`dist/playground.html: ${page.length} bytes, ${gzipSync(page).length} compressed`);
