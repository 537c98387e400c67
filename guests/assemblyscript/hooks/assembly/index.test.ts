import { HookError } from "@tenter/assemblyscript";
import { FakeContext, assertEqual, assertJson, test } from "@tenter/assemblyscript/testing";
import { describe, prepare } from "./index";

test("a title is tidied and gives the slug", () => {
  const ctx = new FakeContext(`{"input": {"title": " Buy  Tea "}}`);
  assert(!prepare(ctx));
  assertJson(ctx.get("/input"), `{"title": "Buy Tea", "slug": "buy-tea"}`);
});

test("a blank title is refused", () => {
  const ctx = new FakeContext(`{"input": {"title": " "}}`);
  assertEqual(HookError.find(prepare(ctx)!).code, "VALIDATION_ERROR");
});

test("a note is described by its number of words", () => {
  const ctx = new FakeContext(`{"data": {"title": "Buy more\\ttea"}}`);
  assert(!describe(ctx));
  assertEqual(ctx.extra("words"), 3);
});
