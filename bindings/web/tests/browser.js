// Opens the playground in Chromium, from the folder $OUTSIDE or else from `dist`.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const folder = process.env.OUTSIDE ?? fileURLToPath(new URL("../dist", import.meta.url));
export const file = join(folder, "playground.html");

export function launch() {
  const onPath = process.env.PATH.split(delimiter).map((directory) => join(directory, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("put `chromium` on PATH, or name it in $CHROMIUM");
  return chromium.launch({ executablePath, args: ["--disable-gpu"] });
}

export function link(state) {
  return pathToFileURL(file) + (state ? `#${new URLSearchParams(state)}` : "");
}

/** Moves the pointer onto the character `offset` of the last `text` in the program. */
export async function pointAt(page, text, offset = 0) {
  const where = ([wanted, within]) => {
    const isCode = (node) => !node.parentElement.closest("[contenteditable=false]");
    const walker = document.createTreeWalker(
      document.querySelector("#program .cm-content"),
      NodeFilter.SHOW_TEXT,
    );
    const characters = [];
    while (walker.nextNode()) {
      const node = walker.currentNode;
      if (isCode(node)) characters.push(...node.data.split("").map((each, at) => [each, node, at]));
    }
    const [, node, at] =
      characters[
        characters
          .map(([each]) => each)
          .join("")
          .lastIndexOf(wanted) + within
      ];
    const range = new Range();
    range.setStart(node, at);
    range.setEnd(node, at + 1);
    const { x, y, width, height } = range.getBoundingClientRect();
    return [x + width / 2, y + height / 2];
  };
  await page.mouse.move(...(await page.evaluate(where, [text, offset])));
}
