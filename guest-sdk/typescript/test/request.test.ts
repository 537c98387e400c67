import assert from "node:assert/strict";
import { test } from "node:test";

import { FakeContext } from "../src/testing/index.js";

const NOT_UTF8 = Uint8Array.of(0xff, 0, 0x80);

test("the raw body is read as text and as bytes", () => {
  const text = new FakeContext({ body: "\ufeff é\r\n" });
  assert.equal(text.bodyText, "\ufeff é\r\n");
  assert.deepEqual(text.bodyBytes, Uint8Array.of(0xef, 0xbb, 0xbf, 32, 0xc3, 0xa9, 13, 10));

  const binary = new FakeContext({ body: NOT_UTF8 });
  assert.deepEqual([binary.bodyText, binary.bodyBytes], [null, NOT_UTF8]);
});

test("an empty body differs from none", () => {
  const empty = new FakeContext({ body: "" });
  assert.deepEqual([empty.bodyText, empty.bodyBytes], ["", new Uint8Array()]);

  const none = new FakeContext();
  assert.deepEqual([none.bodyText, none.bodyBytes], [null, null]);
});

test("a response is sent as text, or as bytes in base64", () => {
  const ctx = new FakeContext({ phase: "handler" });

  ctx.respondWith("text/csv", "a,b\n");
  assert.deepEqual(ctx.get("/response"), { content_type: "text/csv", text: "a,b\n" });

  const bytes = Uint8Array.from({ length: 20_000 }, (_, at) => at * 7).subarray(1);
  ctx.respondWith("image/png", bytes);
  const base64 = Buffer.from(bytes).toString("base64");
  assert.deepEqual(ctx.get("/response"), { content_type: "image/png", base64 });
});

test("a redirect is a 303 unless it says otherwise", () => {
  const ctx = new FakeContext({ phase: "handler" });

  ctx.redirect("/thanks");
  assert.deepEqual([ctx.status, ctx.responseHeaders.location], [303, "/thanks"]);

  ctx.redirect(new URL("https://example.com"), 308);
  assert.deepEqual([ctx.status, ctx.responseHeaders.location], [308, "https://example.com/"]);
});

test("a declared query keeps its types", () => {
  const ctx = new FakeContext({ query: { days: 7, q: "7" } });

  assert.equal(ctx.queryValues<{ days: number }>().days satisfies number, 7);
  assert.equal(ctx.queryParams.q satisfies string | undefined, "7");
});

test("narrowing keeps every earlier condition", () => {
  const [a, b, c, d] = [{ a: 1 }, { b: 2 }, { c: 3 }, { d: 4 }];
  const cases = [
    [a, b, { a: 1, b: 2 }],
    [a, { a: 2 }, { a: 1, or: [{ a: 2 }] }],
    [{ a: 1, or: [b, c] }, { a: 2 }, { a: 2, or: [{ a: 1, or: [b, c] }] }],
    [{ or: [a, b] }, { or: [c, d] }, { or: [a, b].map((one) => ({ ...one, or: [c, d] })) }],
  ] as const;

  for (const [first, second, expected] of cases) {
    const ctx = new FakeContext({ phase: "before" });
    ctx.narrow(first);
    ctx.narrow(second);
    assert.deepEqual(ctx.get("/filter"), expected);
  }
});

test("narrowing by undefined is refused, not dropped", () => {
  const ctx = new FakeContext();
  assert.throws(() => ctx.narrow({ owner: ctx.user?.id }), /owner is undefined/);
});

test("the filter and the response are written in their own phases", () => {
  const after = new FakeContext({ phase: "after" });
  assert.throws(() => after.narrow({ a: 1 }), /not writable in the after phase/);
  assert.throws(() => after.set("/response/text", ""), /set whole/);

  const before = new FakeContext({ phase: "before" });
  assert.throws(() => before.respondWith("text/csv", ""), /not writable in the before phase/);
});

test("a job's time is a Date or RFC 3339 text", () => {
  const ctx = new FakeContext().answering("enqueue mail", "j1").answering("enqueue mail", "j2");

  assert.equal(ctx.enqueueAt("mail", { to: "a" }, new Date(Date.UTC(2030, 0, 2))), "j1");
  ctx.enqueueAt("mail", {}, "2030-01-02T09:00:00+09:00");

  assert.deepEqual(ctx.calls, [
    ["enqueue mail", { to: "a" }, "2030-01-02T00:00:00.000Z"],
    ["enqueue mail", {}, "2030-01-02T09:00:00+09:00"],
  ]);
});
