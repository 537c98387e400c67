import { Json } from "@tenter/assemblyscript";
import { FakeContext, assertEqual, assertJson, test } from "@tenter/assemblyscript/testing";

test("every narrowing holds", () => {
  const ctx = new FakeContext(`{"filter": null}`);
  ctx.narrow(Json.object().set("a", 1));
  ctx.narrow(Json.object().set("a", 2).set("b", 3));

  assertJson(ctx.get("/filter"), `{"a": 1, "b": 3, "or": [{"a": 2}]}`);
});

test("a second group goes into each branch of the first", () => {
  const ctx = new FakeContext(`{"filter": {"or": [{"a": 1}, {"b": 2}]}}`);
  ctx.narrow(Json.parse(`{"or": [{"c": 3}]}`).value);

  assertJson(ctx.get("/filter/or"), `[{"a": 1, "or": [{"c": 3}]}, {"b": 2, "or": [{"c": 3}]}]`);
});

test("what is no filter fails", () => {
  const ctx = new FakeContext(`{"filter": {"a": 1, "or": 5}}`);

  assertEqual(ctx.narrow(Json.ABSENT)!.code, "INTERNAL_ERROR");
  assertEqual(ctx.narrow(Json.object().set("a", 2))!.code, "INTERNAL_ERROR");
});
