// The package as it is installed. `check` runs this outside the checkout.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { load, SemsubError } from "semsub";

const semsub = await load();

test("the manual's example prints what it says", () => {
  const [, example] = /```js\n(.*?)```/s.exec(readFileSync(process.env.MANUAL, "utf8"));
  const expected = [...example.matchAll(/^\/\/ (.*\n)/gm)].map(([, line]) => line).join("");
  assert.equal(execFileSync("node", ["--input-type=module"], { input: example, encoding: "utf8" }), expected);
});

test("types may be trees, and answers verified", () => {
  const verdict = semsub.subtype({ kind: "int" }, "1..", { verify: true, reply: "tree" });
  assert.deepEqual(verdict, { holds: false, witness: { kind: "int", value: "0" }, verified: "yes" });
});

test("a refusal is thrown with its kind, or given as a reply", async () => {
  assert.throws(() => semsub.subtype("Int |", "Int"), { name: "SemsubError", kind: "syntax" });
  assert.equal(semsub.request("dom", { type: "Nothing" }).error.kind, "invalid");
  const stingy = await load({ maxWork: 10 });
  const isLimit = (error) => error instanceof SemsubError && error.kind === "limit";
  assert.throws(() => stingy.subtype("List(List(1))", "List(List(Int))"), isLimit);
  await assert.rejects(load({ maxWork: -1 }), RangeError);
  await assert.rejects(load({ engine: "slow" }), RangeError);
});

test("a full stack is a limit, and costs only its request", () => {
  const deep = `${"(1, ".repeat(50_000)}[]${")".repeat(50_000)}`;
  const { id, error } = semsub.request("subtype", { id: 7, left: deep, right: "List(Int)" });
  assert.deepEqual([id, error.kind], [7, "limit"]);
  assert.equal(semsub.subtype("(1, [])", "List(Int)").holds, true);
});

test("the reference answers too", async () => {
  assert.equal((await load({ engine: "reference" })).answer("hello", {}).result.name, "semsub-reference");
});
