import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";

import { FakeContext } from "../src/testing/index.js";
import { spied } from "./support.js";

test("a field is fetched alone, and once", () => {
  const [ctx, host] = spied({ input: { title: "a", body: "long" }, data: { id: 1, title: "b" } });
  assert.deepEqual([ctx.input.title, ctx.input.title, ctx.data.title], ["a", "a", "b"]);
  assert.deepEqual(host.reads, ["/input/title", "/data/id", "/data/title"]);
});

test("an assignment writes its field and reads nothing", () => {
  const [ctx, host] = spied({ input: { body: "long" } });
  ctx.input["a/b~c"] = 2n ** 63n - 1n;
  assert.deepEqual([host.reads, host.writes], [[], ["/input/a~1b~0c"]]);
  assert.equal(ctx.input["a/b~c"], 2n ** 63n - 1n);
});

test("null and absent differ", () => {
  const ctx = new FakeContext({ input: { none: null, a: 1, b: 2 } });
  assert.deepEqual([ctx.input.none, ctx.input.missing], [null, undefined]);
  assert.deepEqual(["none" in ctx.input, "missing" in ctx.input], [true, false]);
  delete ctx.input.a;
  ctx.input.b = undefined;
  assert.deepEqual(ctx.get("/input"), { none: null });
});

test("a member spreads, lists and prints as an object does", () => {
  const ctx = new FakeContext({ input: { a: 1, b: [2] } });
  Object.assign(ctx.input, { c: 3 });
  assert.deepEqual({ ...ctx.input }, { a: 1, b: [2], c: 3 });
  assert.equal(JSON.stringify(ctx.input), '{"a":1,"b":[2],"c":3}');
  assert.equal(inspect(ctx.input), "{ a: 1, b: [ 2 ], c: 3 }");
});

test("a field named __proto__ is only a field", () => {
  const ctx = new FakeContext();
  ctx.input["__proto__"] = { admin: true };
  ctx.set("/session/__proto__/admin", true);
  assert.equal(JSON.stringify(ctx.get("/input")), '{"__proto__":{"admin":true}}');
  assert.deepEqual(
    [ctx.input.admin, ctx.session.admin, "admin" in {}],
    [undefined, undefined, false],
  );
});

test("data is null, a row or a real array", () => {
  assert.deepEqual([new FakeContext().data, new FakeContext().existing], [null, null]);
  assert.deepEqual(new FakeContext({ data: { sku: "a" } }).data, { sku: "a" });
  assert.ok(Array.isArray(new FakeContext({ data: [] }).data));
});

test("a write that the phase does not allow throws where it is made", () => {
  const ctx = new FakeContext({ phase: "after", input: { a: 1 } });
  const { input } = ctx;
  const refused = { code: "INTERNAL_ERROR", message: /not writable/ };
  assert.throws(() => (input.a = 2), refused);
  assert.throws(() => (ctx.input = {}), refused);
  assert.throws(() => ctx.set("/user", 1), refused);
  assert.equal(ctx.input, input);
  assert.equal(input.a, 1);
});

test("a pointer without its slash is refused", () => {
  assert.throws(() => new FakeContext().get("input/a"), /starts with "\/"/);
});

test("the facts of the request are read by their own names", () => {
  const user = { id: "u", role: "admin", tenant_id: "t" };
  const ctx = new FakeContext({
    user,
    tenant_id: "t",
    headers: { "x-a": "b" },
    path_params: { id: "7" },
    query: { q: "tea" },
  });
  assert.deepEqual(
    [ctx.user, ctx.tenantId, ctx.header("X-A"), ctx.pathParams.id, ctx.queryParams.q, ctx.job],
    [user, "t", "b", "7", "tea", null],
  );
});

test("roles and claims are on the context, and not on the user", () => {
  const user = { id: "u", role: "a", tenant_id: null };
  const claims = { plan: "pro", n: 2n ** 63n - 1n };
  const ctx = new FakeContext({ user: { ...user, roles: ["a", "b"], claims } });

  assert.deepEqual([ctx.user, ctx.roles, ctx.claims], [user, ["a", "b"], claims]);
});

test("a lone role stands for the roles", () => {
  const ctx = new FakeContext({ user: { id: "u", role: "a" } });

  assert.deepEqual([ctx.roles, ctx.claims], [["a"], {}]);
});

test("a user may have no role", () => {
  const cases = [{ role: null, roles: [] }, { role: null, claims: null }, { role: "" }, {}];

  for (const members of cases) {
    const ctx = new FakeContext({ user: { id: "u", ...members } });
    assert.deepEqual([ctx.user, ctx.roles, ctx.claims], [{ id: "u", role: "" }, [], {}]);
  }
});

test("an anonymous caller has no roles or claims", () => {
  const ctx = new FakeContext();

  assert.deepEqual([ctx.user, ctx.roles, ctx.claims], [null, [], {}]);
});

test("a handler responds", () => {
  const ctx = new FakeContext({ phase: "handler" });
  ctx.respond(202, { queued: true });
  assert.deepEqual([ctx.get("/status"), ctx.get("/data")], [202, { queued: true }]);
});

test("a subscriber has its event", () => {
  const ctx = new FakeContext({ job: { id: "j", name: "n", attempt: 1, event: "orders.created" } });

  assert.deepEqual([ctx.jobEvent, ctx.job?.event], ["orders.created", "orders.created"]);
  assert.equal(new FakeContext().jobEvent, null);
});

test("one role or claim is read", () => {
  const ctx = new FakeContext({ user: { id: "u", roles: ["a", "b"], claims: { "x/~y": 1 } } });

  assert.deepEqual([ctx.hasRole("b"), ctx.hasRole("c")], [true, false]);
  assert.deepEqual([ctx.claim("x/~y"), ctx.claim("z")], [1, undefined]);
  assert.equal(new FakeContext().claim("z"), undefined);
});
