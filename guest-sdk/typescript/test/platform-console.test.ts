import assert from "node:assert/strict";
import { test } from "node:test";
import { formatWithOptions } from "node:util";

import { Dice, install } from "./platform-support.js";
import { spied } from "./support.js";

const lines: string[] = [];
const ours = install({ log: (level, message) => void lines.push(`${level} ${message}`) });

function shown(...values: unknown[]): string {
  ours.console.log(...values);
  return lines.pop()!.replace(/^info /, "");
}

function assertShowsAsNode(...values: unknown[]): void {
  const options = { breakLength: Infinity, compact: 100, depth: 4 };
  assert.equal(shown(...values), formatWithOptions(options, ...values));
}

class Point {
  x = 1;
}

const LEAVES = [
  ...[undefined, null, true, -0, 1.5, NaN, 10n, Symbol("s"), "", "it's", "\"'`\\\n\x01é"],
  ...[new Date(0), new Date(NaN), /a/g, new Point(), Point, shown, new Uint8Array(2)],
];

function generate(dice: Dice, depth: number): unknown {
  if (depth === 0) return dice.pick(LEAVES);

  const items = Array.from({ length: dice.below(3) }, () => generate(dice, depth - 1));
  const pairs = items.map((item): [string, unknown] => [dice.pick(["a", "b-c", "1"]), item]);
  return dice.pick([items, new Set(items), new Map(pairs), Object.fromEntries(pairs)]);
}

test("generated values are shown as Node shows them on one line", () => {
  const dice = new Dice(1);
  for (let round = 0; round < 1000; round++) assertShowsAsNode(generate(dice, dice.below(4)));
});

test("cycles, holes, getters and deep values are shown as in Node", () => {
  const ring: Record<string, unknown> = {};
  ring.inner = [ring];

  assertShowsAsNode(ring, Object.assign(new Array(4), { 1: 1, extra: 2 }), Object.create(null));
  assertShowsAsNode(Object.defineProperty({}, "a", { get: assert.fail, enumerable: true }));
  assertShowsAsNode([[[[[[1], { a: 1 }]]]]], Object("a"), Object(1));
  assertShowsAsNode();
});

test("specifiers are filled as in Node", () => {
  assertShowsAsNode("%s has %d%% of %i and %f", "a", "12", 3.9, "1.5x", "extra", { a: 1 });
  assertShowsAsNode("%s %s %s %d %d", 1n, { a: 1 }, { toString: () => "own" }, 2n, Symbol());
  assertShowsAsNode("%j %O %o%c %x %s", { a: [1] }, { a: 1 }, "text", "color: red");
  assertShowsAsNode("100%% %s");
});

test("an error is shown with its stack, its fields and its cause", () => {
  const cause = new RangeError("inner");
  cause.stack = "    at f (hooks.ts:3:1)\n";
  const error = Object.assign(new Error("outer", { cause }), { code: 7 });

  assert.equal(shown(cause), "RangeError: inner\n    at f (hooks.ts:3:1)");
  assert.match(shown(error), /^Error: outer\n {4}at .*\{ code: 7, \[cause\]: RangeError: inner/s);
});

test("the context and the platform's own objects show what they hold", () => {
  const [ctx] = spied({ input: { tags: ["x"] } });

  assert.equal(shown(ctx.input), "{ tags: [ 'x' ] }");
  assert.equal(shown(new ours.URL("http://h/a")), "http://h/a");
  assert.equal(shown(new ours.URLSearchParams("a=1")), "URLSearchParams { 'a' => '1' }");
  assert.equal(shown(new ours.Headers({ A: "1" })), "Headers { a: '1' }");
});

test("nothing that is logged throws, runs on, or reaches the host ill formed", () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();

  assert.equal(shown([proxy], "\ud800"), "[ [unreadable] ] \ufffd");
  assert.match(shown(new Uint8Array(1e6)), /^Uint8Array\(1000000\) .* 999900 more items \]$/);
});

test("each method has its level, and needs no `this`", () => {
  const console = { ...ours.console };

  for (const name of ["debug", "info", "warn", "error"] as const) console[name]("a");
  console.assert(true, "unseen");
  console.assert(false, "%d", 1);
  console.group("g");
  console.count();
  console.count();
  console.groupEnd();
  console.dir({ a: { b: 1 } }, { depth: 0 });
  assert.deepEqual(lines.splice(0), [
    ...["debug a", "info a", "warn a", "error a", "error Assertion failed: 1", "info g"],
    ...["info   default: 1", "info   default: 2", "info { a: [Object] }"],
  ]);

  console.time("t");
  console.timeEnd("t");
  console.trace("here");
  assert.match(lines.join("\n"), /^info t: \d+ms\nerror Trace: here\n.*platform-console/);
});
