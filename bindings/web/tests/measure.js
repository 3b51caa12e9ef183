// Prints how soon the playground shows its first result, and takes the manual's picture if given a path.

import { launch, link, pointAt } from "./browser.js";

const browser = await launch();
const times = [];
for (let run = 0; run < 11; run++) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 640 } });
  await page.addInitScript(() => {
    window.first = new Promise((resolve) => {
      const look = () => document.querySelector(".signature") && resolve(performance.now());
      new MutationObserver(look).observe(document, { childList: true, subtree: true });
    });
  });
  await page.goto(link());
  times.push(Math.round(await page.evaluate(() => window.first)));
  if (run === 0 && process.argv[2]) {
    await page.click("#run");
    await page.waitForSelector(".value");
    await pointAt(page, "not x", 4);
    await page.waitForSelector(".hovered");
    await page.frameLocator("#derivation iframe").locator("summary").first().waitFor();
    await page.screenshot({ path: process.argv[2] });
  }
  await page.close();
}
await browser.close();
times.sort((one, other) => one - other);
console.log(`first result: median ${times[5]} ms, from ${times[0]} to ${times.at(-1)} ms`);
