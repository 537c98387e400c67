import assert from "node:assert/strict";
import { test } from "node:test";

import { InternalServerError, TenterError } from "../src/errors.js";
import type { HostRequest, HostResponse } from "../src/host.js";
import { Dice, install, outcome, type Platform } from "./platform-support.js";

const API = "https://api.example/";

function answer(status: number, headers: Record<string, string> = {}, body = ""): HostResponse {
  return { status, headers: Object.entries(headers), body: new TextEncoder().encode(body) };
}

/** A platform whose host gives these answers in turn, and then refuses. */
function serving(...answers: HostResponse[]): [Platform, HostRequest[]] {
  const sent: HostRequest[] = [];
  const send = (request: HostRequest): HostResponse => {
    sent.push(request);
    const next = answers.shift();
    if (!next) throw new InternalServerError("the origin is not granted");
    return next;
  };

  return [install({ send }), sent];
}

test("headers change and list as in Node", () => {
  const dice = new Dice(1);
  const names = ["A", "a", "b", "Set-Cookie", "cookie", "bad name", ""];
  const values = ["1", " two\t", "", "é", "a\nb", "\nc\r\n", "€"];
  const ours = install();

  for (let round = 0; round < 200; round++) {
    const both = [new ours.Headers(), new Headers()];

    for (let step = 0; step < 8; step++) {
      const method = dice.pick(["append", "append", "set", "delete", "get", "has"] as const);
      const name = dice.pick(names);
      const value = dice.pick(values);

      const [actual, expected] = both.map((headers) => {
        const result = outcome(() => headers[method](name, value));
        return [result, [...headers], [...headers.keys()], headers.getSetCookie()];
      });
      assert.deepEqual(actual, expected);
    }
  }
});

test("requests and responses are built, read and refused as in Node", async () => {
  const builders: ((platform: Platform) => Request | Response)[] = [
    (p) => new p.Request(new p.URL("HTTPS://API.example/a b")),
    (p) => new p.Request(API, { method: "post", body: "é", redirect: "manual" }),
    (p) => new p.Request(API, { method: "PUT", body: new p.URLSearchParams({ a: "b c" }) }),
    (p) => new p.Request(new p.Request(API, { method: "POST", body: "a" }), { method: "PUT" }),
    (p) => new p.Request(API, { body: "a" }),
    (p) => new p.Request(API, { method: "CONNECT" }),
    (p) => new p.Request(API, { redirect: "never" as never }),
    (p) => new p.Request("https://u:p@api.example"),
    (p) => new p.Request("/relative"),
    (p) => new p.Response(),
    (p) => new p.Response(new Uint8Array([0, 0xef, 0xbb, 0xbf, 65]).subarray(1), { status: 404 }),
    (p) => new p.Response("a", { headers: [["Content-Type", "text/csv"]], statusText: "Fine" }),
    (p) => new p.Response("a", { status: 204 }),
    (p) => new p.Response(null, { status: 600 }),
    (p) => p.Response.json({ a: 1 }, { status: 201 }),
    (p) => p.Response.json(undefined),
    (p) => p.Response.redirect(API, 307),
    (p) => p.Response.redirect(API, 200 as never),
    (p) => p.Response.error(),
  ];
  const fields = "url method redirect status statusText ok type redirected bodyUsed".split(" ");
  const nameOf = (error: Error): string => error.name;

  const describe = async (build: () => Request | Response): Promise<unknown[]> => {
    const message = build();
    return [
      [...message.headers],
      new Uint8Array(await message.clone().arrayBuffer()),
      await message.text(),
      await message.text().catch(nameOf),
      fields.map((field): unknown => Reflect.get(message, field)),
      outcome(() => message.headers.set("a", "b")),
    ];
  };

  const ours = install();
  for (const build of builders) {
    const actual = await describe(() => build(ours)).catch(nameOf);
    const expected = await describe(() => build(globalThis)).catch(nameOf);
    assert.deepEqual(actual, expected, build.toString());
  }
});

test("fetch sends the request to the host, and gives its answer whatever the status", async () => {
  const [{ fetch }, sent] = serving(answer(422, { "X-Note": "€" }, '{"a":1}'));
  const response = await fetch(`${API}a#f`, { method: "POST", headers: { A: "1" }, body: "hi" });

  const headers = Object.entries({ a: "1", "content-type": "text/plain;charset=UTF-8" });
  const body = new Uint8Array([104, 105]);
  assert.deepEqual(sent, [{ method: "POST", url: `${API}a`, headers, body }]);
  assert.deepEqual([response.status, response.ok, response.url], [422, false, `${API}a`]);
  assert.equal(response.headers.get("x-note"), "€");
  assert.deepEqual(await response.json(), { a: 1 });
});

test("the host's refusal is a TypeError that says why, in which the SDK finds it", async () => {
  const [{ fetch }] = serving();
  const error: unknown = await fetch(API).catch((thrown: unknown) => thrown);

  assert.ok(error instanceof TypeError && error.cause instanceof InternalServerError);
  assert.equal(error.message, "fetch failed: the origin is not granted");
  assert.equal(TenterError.find(error), error.cause);
});

test("a redirect keeps the method and the body only where the standard does", async () => {
  const cases: [number, string, string][] = [
    [301, "POST", "GET"],
    [302, "PUT", "PUT"],
    [303, "PUT", "GET"],
    [307, "POST", "POST"],
    [308, "POST", "POST"],
  ];

  for (const [status, method, expected] of cases) {
    const [{ fetch }, sent] = serving(answer(status, { location: "b#f" }), answer(200));
    const response = await fetch(`${API}a`, { method, body: "x" });

    const last = sent[1]!;
    const kept = expected === "GET" ? 0 : 1;
    assert.deepEqual([last.method, last.body.length, last.headers.length], [expected, kept, kept]);
    assert.deepEqual([response.url, response.redirected], [`${API}b`, true]);
  }
});

test("credentials stay with their origin, and the host may refuse each step", async () => {
  const moves = ["/b", "https://other.example/"].map((location) => answer(302, { location }));
  const [{ fetch }, sent] = serving(...moves);
  const headers = { authorization: "a", cookie: "b", accept: "c" };

  await assert.rejects(fetch(API, { headers }), /not granted/);
  assert.deepEqual(sent[1]!.headers.length, 3);
  assert.deepEqual(sent[2]!.headers, [["accept", "c"]]);
});

test("a redirect can be kept or refused, and a ring of them ends", async () => {
  const ring = new Array<HostResponse>(30).fill(answer(302, { location: API }));
  const [{ fetch }, sent] = serving(answer(302), ...ring);

  assert.equal((await fetch(API)).status, 302);
  assert.equal((await fetch(API, { redirect: "manual" })).status, 302);
  await assert.rejects(fetch(API, { redirect: "error" }), TypeError);
  await assert.rejects(fetch(API), /more than 20 redirects/);
  assert.equal(sent.length, 3 + 21);
});

test("an aborted or invalid request rejects, and is not sent", async () => {
  const [{ fetch, AbortController }, sent] = serving();
  const controller = new AbortController();
  const pending = fetch(API, { signal: controller.signal });
  controller.abort();

  await assert.rejects(pending, { name: "AbortError" });
  await assert.rejects(fetch("nowhere"), TypeError);
  await assert.rejects(fetch("ftp://api.example/"), TypeError);
  assert.deepEqual(sent, []);
});
