import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, test } from "node:test";

import { instantiate } from "../cli/instance.js";

const scratch = mkdtempSync(path.join(tmpdir(), "tenter-as-"));
after(() => rmSync(scratch, { recursive: true }));

/** Runs the command as a user's CI would, not as a child of this test runner. */
function cli(...args) {
  const env = { ...process.env, CI: "true", NODE_TEST_CONTEXT: undefined };
  return spawnSync(process.execPath, ["cli/main.js", ...args], { encoding: "utf8", env });
}

function built(fixture) {
  const output = path.join(scratch, `${fixture}.wasm`);
  assert.equal(cli("build", `test/fixtures/${fixture}.ts`, output).stderr, "");
  return new WebAssembly.Module(readFileSync(output));
}

function source(text) {
  const file = path.join(scratch, "source.ts");
  writeFileSync(file, text);
  return file;
}

const globals = built("globals");

/** An instance whose clocks stand at 1.5 s, and whose every random byte is the count of draws. */
function start() {
  const seen = { lines: [], draws: 0 };
  const guest = instantiate(globals, {
    "tenter:controller/log@1.1.0": { write: (level, at, length) => seen.lines.push([level, guest.utf8(at, length)]) },
    wasi_snapshot_preview1: {
      clock_time_get: (_clock, _precision, out) => void guest.memory().writeBigUInt64LE(1_500_000_000n, out),
      random_get: (at, length) => void guest.memory().fill(++seen.draws, at, at + length),
    },
  });
  guest.exports._initialize();
  const run = (hook) => {
    const at = guest.exports.cabi_realloc(0, 0, 1, hook.length);
    const out = guest.exports.run(at, guest.memory().write(hook, at));
    return guest.memory()[out] === 0;
  };
  return { guest, run, seen };
}

test("the exported functions are the hooks", () => {
  const { guest, run } = start();
  const word = (at) => guest.memory().readUInt32LE(at);
  const list = guest.exports.hooks();
  const items = Array.from({ length: word(list + 4) }, (_, i) => word(list) + 8 * i);
  assert.deepEqual(
    items.map((at) => guest.utf8(word(at), word(at + 4))),
    ["renamed", "random", "print", "system"],
  );
  assert.deepEqual([run("renamed"), run("quiet")], [true, false]);
});

test("each run that uses Math.random draws one new seed", () => {
  const { run, seen } = start();
  ["random", "renamed", "random"].forEach(run);
  assert.equal(seen.draws, 2);
  assert.equal(new Set(seen.lines.flatMap(([, text]) => text.split(" "))).size, 4);
});

test("console and trace write to the log at their levels", () => {
  const { run, seen } = start();
  run("print");
  assert.deepEqual(seen.lines, [
    [0, "half a pair: \ufffd"],
    [2, "2001-02-03T00:00:00.000Z"],
    [3, "Assertion failed: no"],
    [1, "trace: numbers 1.0, 2.5"],
  ]);
});

test("the clocks and crypto come from WASI", () => {
  const { run, seen } = start();
  run("system");
  assert.deepEqual(
    seen.lines.map(([, text]) => text),
    ["default: 0.0 ms", "1500 1500.0 0110"],
  );
});

test("a module imports only what the host has, and WASI only if it uses it", () => {
  const imports = (module) => WebAssembly.Module.imports(module).filter((entry) => !entry.module.startsWith("tenter:"));
  assert.deepEqual(
    imports(globals)
      .map(({ name }) => name)
      .sort(),
    ["abort", "clock_time_get", "random_get"],
  );
  assert.deepEqual(
    imports(built("quiet")).map(({ name }) => name),
    ["abort"],
  );
});

for (const [fault, text, message] of [
  ["no hook", "export const a = 1;", /has no hook/],
  ["a star export", 'export * from "./other";', /name each hook/],
  ["a syntax error", "export function (", /ERROR TS1003/],
  ["a hook of the wrong type", "export function helper(): void {}", /register\("helper"/],
]) {
  test(`${fault} fails the build and writes nothing`, () => {
    const output = path.join(scratch, "refused.wasm");
    const { status, stderr } = cli("build", source(text), output);
    assert.match(stderr, message);
    assert.deepEqual([status, existsSync(output)], [1, false]);
  });
}

test("a failing test fails the run, and says why", () => {
  const file = source(`
    import { Json } from "@tenter/assemblyscript";
    import { assertEqual, test, testThrows } from "@tenter/assemblyscript/testing";
    test("unequal", () => { assertEqual([1], [2]); });
    testThrows("calm", "boom", () => {});
    test("a bare null is null", () => { assertEqual(null, Json.NULL); });`);
  const { status, stdout } = cli("test", file);
  assert.equal(status, 1);
  assert.match(stdout, /expected \[2\], but found \[1\]/);
  assert.match(stdout, /pass 1\n. fail 2/);
});
