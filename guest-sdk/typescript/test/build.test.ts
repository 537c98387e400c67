import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { runInNewContext } from "node:vm";

import { bundle } from "../src/build/bundle.js";
import { lowerRegExps } from "../src/build/regexps.js";
import { BUNDLE, describe, ORIGINS } from "../src/runtime/trace.js";

function file(t: TestContext, name: string, text: string): string {
  const folder = mkdtempSync(join(tmpdir(), "tenter-sdk-test-"));
  t.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

test("a stack names the author's file and line", async (t) => {
  const source = "type A = 1;\n\nexport function hook(): A {\n  throw new Error('here');\n}\n";
  const lines = (await bundle(file(t, "mine.ts", source))).trimEnd().split("\n");
  Reflect.set(globalThis, ORIGINS, runInNewContext(lines.at(-1)!));
  const error = new Error("here");
  const line = lines.findIndex((text) => text.includes('"here"')) + 1;
  error.stack = `hook@${BUNDLE}:${line}:8\nexport_run@/initializer.js:1:1\n`;
  assert.match(describe(error), /^Uncaught Error: here\n {4}at hook \(.*mine\.ts:4\)$/);
});

test("an import of one of Node's modules fails the build, and says why", async (t) => {
  const entry = file(t, "mine.js", "import fs from 'node:fs';\nexport const hook = () => fs;\n");
  await assert.rejects(bundle(entry), /cannot find "node:fs".*none of Node's own modules/s);
});

test("a Unicode property is spelt out in a literal, and left in a string", () => {
  const code = lowerRegExps(String.raw`"é漢1".replace(/\p{L}/gu, "\\p{L}")`);
  assert.equal(code.split("p{L}").length, 2);
  assert.equal(runInNewContext(code), String.raw`\p{L}\p{L}1`);
});
