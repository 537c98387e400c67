import { HookError, Json, Op, Request } from "@tenter/assemblyscript";
import { FakeContext, assertEqual, assertJson, test, testThrows } from "@tenter/assemblyscript/testing";

test("a query is built up, and leaves the view that it came from alone", () => {
  const ctx = new FakeContext().answering("find orders", `[{"id": 1}]`).answering("count orders", "3");
  const open = ctx.records("orders").filter("status", "open");
  const found = open
    .compare("total", Op.Gte, 5)
    .compare("total", Op.Lt, 9)
    .sort(["-total"])
    .limit(10)
    .offset(20)
    .find();
  assertJson(found.value, `[{"id": 1}]`);
  assertEqual(open.count().value, 3);
  assertJson(
    ctx.calls,
    `[["find orders", {"filter": {"status": {"eq": "open"}, "total": {"gte": 5, "lt": 9}},
                       "sort": ["-total"], "limit": 10, "offset": 20}],
      ["count orders", {"filter": {"status": {"eq": "open"}}}]]`,
  );
});

test("each group of alternatives must hold, and only find includes relations", () => {
  const ctx = new FakeContext();
  const all = ctx.records("orders");
  const some = all.anyOf([all.filter("user.name", "Kim"), all.compare("b", Op.IsNull, true)]);
  const related = some.include(["lines.product"]).include(["user"]).includeCount(["lines"]);
  related.anyOf([all.compare("c", Op.EndsWith, "x")]).find();
  related.count();

  assertJson(
    ctx.calls,
    `[["find orders", {"filter": {"or": [{"user.name": {"eq": "Kim"}, "or": [{"c": {"ends_with": "x"}}]},
                                         {"b": {"null": true}, "or": [{"c": {"ends_with": "x"}}]}]},
                       "include": ["lines.product", "user"], "count": ["lines"]}],
      ["count orders", {"filter": {"or": [{"user.name": {"eq": "Kim"}}, {"b": {"null": true}}]}}]]`,
  );
});

test("a condition joins one in the short form", () => {
  const ctx = new FakeContext();
  ctx.records("orders").matching(Json.parse(`{"filter": {"n": 1}}`).value).compare("n", Op.In, [1, 2]).count();
  assertJson(ctx.calls[0].args, `{"filter": {"n": {"eq": 1, "in": [1, 2]}}}`);
});

testThrows("a filter on an absent value does not match everything", "`owner` has an absent value", () => {
  const ctx = new FakeContext();
  ctx.records("orders").filter("owner", ctx.input("owner"));
});

test("rows are read and written by an id of any kind", () => {
  const ctx = new FakeContext()
    .answering("get a", "1")
    .answering("create a", "2")
    .answering("update a", "3")
    .answering("delete a");
  const records = ctx.records("a");
  const row = Json.object().set("n", 1);
  assertJson(
    [records.get(i64.MAX_VALUE).value, records.create(row).value, records.update("x", row).value],
    "[1, 2, 3]",
  );
  assert(!records.delete(Json.from("y")));
  assertJson(
    ctx.calls,
    `[["get a", "9223372036854775807"], ["create a", {"n": 1}], ["update a", ["x", {"n": 1}]], ["delete a", "y"]]`,
  );
});

test("a composite key is sent as a JSON array", () => {
  const ctx = new FakeContext();
  const records = ctx.records("a");

  records.get(Json.array().push(i64.MAX_VALUE).push("A-1"));
  records.update([Json.from(7), Json.from("12.50")], Json.object());
  records.delete([7, 8]);

  assertEqual(ctx.calls[0].args.asString(), `[9223372036854775807,"A-1"]`);
  assertEqual(ctx.calls[1].args.at(0).asString(), `[7,"12.50"]`);
  assertEqual(ctx.calls[2].args.asString(), "[7,8]");
});

test("a decimal keeps its digits", () => {
  const body = `{"price": "12345678901234567890.10"}`;
  const ctx = new FakeContext(`{"input": ${body}}`).answering("create a", body);

  const row = ctx.records("a").create(Json.object().set("price", ctx.input("price"))).value;

  assertJson(ctx.calls[0].args, body);
  assertEqual(row.get("price").asString(), "12345678901234567890.10");
});

test("answers come in order, and then run out", () => {
  const ctx = new FakeContext().failing("query total", HookError.conflict("busy")).answering("query total", "[]");
  assertEqual(ctx.query("total").error!.code, "CONFLICT");
  assertJson(ctx.query("total", [Json.from(1), Json.from("a")]).value, "[]");
  assertEqual(ctx.query("total").error!.message, "the test gave no answer for `query total`");
  assertJson(ctx.calls, `[["query total", []], ["query total", [1, "a"]], ["query total", []]]`);
});

test("a job is queued with its payload", () => {
  const ctx = new FakeContext().answering("enqueue mail", `"j1"`);
  assertEqual(ctx.enqueue("mail", Json.object().set("to", "a")).value, "j1");
  assertJson(ctx.calls, `[["enqueue mail", {"to": "a"}]]`);
});

test("an HTTP call carries headers and a body each way", () => {
  const ctx = new FakeContext().answering(
    "send https://example.com",
    `{"status": 404, "headers": {"X-A": "b"}, "body": {"é": 1}}`,
  );
  const response = ctx.send(Request.post("https://example.com").header("a", "b").json(["é"])).value;
  assert(response.status == 404 && !response.ok && response.header("x-b") === null);
  assertEqual(response.header("x-a"), "b");
  assertJson(response.json().value, `{"é": 1}`);
  assertJson(
    ctx.calls[0].args,
    `{"method": "POST", "headers": [["a", "b"], ["content-type", "application/json"]], "body": "[\\"é\\"]"}`,
  );
});
