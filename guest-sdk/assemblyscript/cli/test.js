import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { compile, specifier } from "./compiler.js";
import { instantiate } from "./instance.js";
import { Refusal } from "./refusal.js";

/** Compiles each file, and hands the tests that it declares to Node's test runner. */
export async function runTests(files, options = []) {
  const suites = [];
  for (const file of files) {
    const module = await WebAssembly.compile(await compile([`import ${specifier(file)};`], options));
    const tests = play(module, -1);
    if (tests.length === 0) throw new Refusal(`${file} declares no test`);
    suites.push({ file, module, tests });
  }
  for (const { file, module, tests } of suites) {
    describe(file, () => {
      tests.forEach(({ name, thrown }, index) => it(name, () => check(() => play(module, index), thrown)));
    });
  }
}

function check(run, thrown) {
  if (thrown === null) run();
  else assert.throws(run, (error) => error.message.includes(thrown));
}

/** Runs a file's top level in a new instance, with the body of one test, and lists them all. */
function play(module, chosen) {
  const tests = [];
  const announce = (name, thrown) =>
    tests.push({ name: guest.string(name), thrown: guest.string(thrown) }) - 1 === chosen;
  const guest = instantiate(module, { "tenter-as": { announce } });
  guest.exports._initialize();
  return tests;
}
