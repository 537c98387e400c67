// The parts of src/quickjs that need no engine. The host's tests run the rest.

import assert from "node:assert/strict";
import { test } from "node:test";

import { type ErrorList, fromList, toList } from "../src/quickjs/error-list.js";
import { relative } from "../src/quickjs/paths.js";
import { fromWit, toWit } from "../src/runtime/wit-error.js";

test("each error of the bridge becomes its class, and the same list again", () => {
  const cases: [ErrorList, code: string][] = [
    [["not-found"], "NOT_FOUND"],
    [["unauthorized", "sign in"], "UNAUTHORIZED"],
    [["forbidden", ""], "FORBIDDEN"],
    [["validation"], "VALIDATION_ERROR"],
    [["validation", "a", "is blank", "blank", "b", "is long", "long"], "VALIDATION_ERROR"],
    [["conflict", "taken"], "CONFLICT"],
    [["rate-limited"], "RATE_LIMITED"],
    [["rate-limited", "0"], "RATE_LIMITED"],
    [["internal", "broken"], "INTERNAL_ERROR"],
    [["bad-request", "odd"], "BAD_REQUEST"],
    [["declared", "SOLD_OUT", ""], "SOLD_OUT"],
    [["declared", "SOLD_OUT", "none", '{"left":9223372036854775807}'], "SOLD_OUT"],
  ];

  for (const [list, code] of cases) {
    const error = fromWit(fromList(list));
    assert.equal(error.code, code);
    assert.deepEqual(toList(toWit(error)), list);
  }
});

test("a source is named from the app's root, wherever the bundle was written", () => {
  assert.equal(relative("/a/app", "/a/app/../../tmp/work/../../a/app/hooks/x.ts"), "hooks/x.ts");
  assert.equal(relative("/a/app", "/a/app/.tenter/work/../../x.ts"), "x.ts");
  assert.equal(relative("/a/app", "/a/application/x.ts"), "../application/x.ts");
});
