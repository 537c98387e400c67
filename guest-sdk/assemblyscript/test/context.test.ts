import { Json } from "@tenter/assemblyscript";
import { FakeContext, assertEqual, assertJson, test } from "@tenter/assemblyscript/testing";

test("the facts of a request are typed", () => {
  const ctx = new FakeContext(`{
    "user": {"id": "u1", "role": "admin", "tenant_id": null}, "job": {"id": "j1", "name": "mail", "attempt": 2},
    "tenant_id": "t1", "request_id": "r1", "now": "then", "phase": "job", "resource": "notes", "action": "get",
    "method": "GET", "path": "/v1", "headers": {"x-a": "h"}, "path_params": {"id": "7"}, "query": {"q": ""}
  }`);
  assertJson([ctx.user!.id, ctx.user!.role, ctx.job!.id, ctx.job!.name], `["u1", "admin", "j1", "mail"]`);
  assert(ctx.user!.tenantId === null && ctx.job!.attempt == 2);
  assertJson([ctx.requestId, ctx.now, ctx.phase, ctx.resource], `["r1", "then", "job", "notes"]`);
  assertJson([ctx.action, ctx.method, ctx.path], `["get", "GET", "/v1"]`);
  assertJson([ctx.tenantId, ctx.header("X-A"), ctx.pathParam("id"), ctx.queryParam("q")], `["t1", "h", "7", ""]`);
});

test("roles and claims are on the context", () => {
  const ctx = new FakeContext(`{"user": {"id": "u", "role": "a", "roles": ["a", "b"], "claims": {"x/plan": "pro"}}}`);

  assertJson(ctx.roles, `["a", "b"]`);
  assertJson(ctx.claims, `{"x/plan": "pro"}`);
  assertJson(ctx.claim("x/plan"), `"pro"`);
  assert(ctx.claim("absent").isAbsent);
});

test("a lone role stands for the roles", () => {
  assertJson(new FakeContext(`{"user": {"id": "u", "role": "a"}}`).roles, `["a"]`);
});

test("a user may have no role", () => {
  const cases: string[] = [`"role": null, "roles": []`, `"role": null`, `"role": ""`, `"claims": null`];

  for (let i = 0; i < cases.length; i++) {
    const ctx = new FakeContext(`{"user": {"id": "u", ${cases[i]}}}`);
    assert(ctx.user!.role == "" && ctx.roles.length == 0);
    assertJson(ctx.claims, `{}`);
  }
});

test("an anonymous caller has no roles or claims", () => {
  const ctx = new FakeContext(`{"user": null}`);

  assertJson(ctx.roles, `[]`);
  assertJson(ctx.claims, `{}`);
});

test("a fact that is missing is null", () => {
  const ctx = new FakeContext(`{"user": null}`);
  assert(!ctx.user && !ctx.job && ctx.tenantId === null && ctx.header("x") === null);
});

test("each member is written in its place, under a key of any spelling", () => {
  const ctx = new FakeContext(`{"existing": {"a": 1}, "config": {"a": 2}}`);
  assert(!(ctx.setInput("a/b~1", Json.NULL) || ctx.setSession("s", [1]) || ctx.setExtra("e", true)));
  assert(!(ctx.setHeader("x-a", "b") || ctx.respond(201, Json.object()) || ctx.setData("d", 0.5)));
  assertJson([ctx.input("a/b~1"), ctx.session("s"), ctx.existing("a"), ctx.config("a")], "[null, [1], 1, 2]");
  assertJson(
    ctx.get(""),
    `{"existing": {"a": 1}, "config": {"a": 2}, "input": {"a/b~1": null}, "session": {"s": [1]},
      "response_extras": {"e": true}, "response_headers": {"x-a": "b"}, "status": 201, "data": {"d": 0.5}}`,
  );
});

test("arrays are written by index", () => {
  const ctx = new FakeContext(`{"data": [{"a": 1}, 2]}`);
  assert(!(ctx.set("/data/0/a", 9) || ctx.set("/data/-", 3) || ctx.remove("/data/1") || ctx.remove("/data/7/x")));
  assertJson(ctx.get("/data"), `[{"a": 9}, 3]`);
});

test("a refused write changes nothing", () => {
  const document = `{"input": {"n": 1, "list": []}}`;
  const ctx = new FakeContext(document);
  const pointers = ["/user", "", "input", "/input/n/deeper", "/input/list/1", "/input/list/x", "/input/list/0/x"];
  for (let i = 0; i < pointers.length; i++) assertEqual(ctx.set(pointers[i], 1)!.code, "INTERNAL_ERROR");
  assertJson(ctx.get(""), document);
});

test("a read is a copy", () => {
  const ctx = new FakeContext(`{"input": {"a": 1}}`);
  ctx.get("/input").set("a", 2);
  assertEqual(ctx.input("a"), 1);
});

test("a subscriber has its event", () => {
  const ctx = new FakeContext(`{"job": {"id": "j", "name": "n", "attempt": 1, "event": "orders.created"}}`);

  assert(ctx.jobEvent == "orders.created");
  assert(new FakeContext().jobEvent === null);
});

test("one role is looked for", () => {
  const ctx = new FakeContext(`{"user": {"id": "u", "roles": ["a", "b"]}}`);

  assert(ctx.hasRole("b") && !ctx.hasRole("c"));
  assert(!new FakeContext().hasRole("b"));
});
