// Changes made in place, inside the objects and arrays that a hook has in hand.

import assert from "node:assert/strict";
import { test } from "node:test";

import { Held } from "../src/document/held.js";
import { FakeContext } from "../src/testing/index.js";
import { SpyHost } from "./support.js";

interface Post {
  id: number;
  tags: string[];
  meta: { views: number; seen?: boolean };
}

const post: Post = { id: 1, tags: ["b"], meta: { views: 1 } };

test("a nested change reaches the host", () => {
  const ctx = new FakeContext<Post>({ data: post });
  ctx.data.tags.unshift("a");
  ctx.data.meta.views++;
  assert.deepEqual(ctx.get("/data"), { id: 1, tags: ["a", "b"], meta: { views: 2 } });
});

test("so does one to a value after it was assigned, or got by listing", () => {
  const ctx = new FakeContext<Post>({ data: post });
  (ctx.input.tags ??= []).push("new");
  const { tags } = { ...ctx.data };
  tags.pop();
  assert.deepEqual([ctx.get("/input/tags"), ctx.get("/data/tags")], [["new"], []]);
});

test("the rows of a list change in place", () => {
  const ctx = new FakeContext<Post, Post[]>({ data: [post, { ...post, id: 2 }] });
  ctx.data = ctx.data.filter((row) => row.id === 2);
  for (const row of ctx.data) row.tags = [];
  assert.deepEqual(ctx.get("/data"), [{ ...post, id: 2, tags: [] }]);
});

test("writes by pointer and by property see each other", () => {
  const ctx = new FakeContext<Post>({ data: post });
  const { tags } = ctx.data;
  tags.push("c");
  ctx.set("/data/tags/-", "d");
  ctx.remove("/data/tags/0");
  tags.push("e");
  assert.deepEqual(
    [tags, ctx.get("/data/tags")],
    [
      ["c", "d", "e"],
      ["c", "d", "e"],
    ],
  );

  assert.equal(ctx.input.meta, undefined);
  ctx.set("/input/meta/views", 5);
  assert.deepEqual(ctx.input.meta, { views: 5 });
});

test("a value that was replaced no longer counts", () => {
  const ctx = new FakeContext<Post>({ data: post });
  const old = ctx.data.tags;
  ctx.data.tags = ["new"];
  old.push("late");
  assert.deepEqual(ctx.get("/data/tags"), ["new"]);
});

test("a member can be replaced by something that contains it", () => {
  const ctx = new FakeContext<Post, object>({ data: post });
  const row = ctx.data;
  ctx.data = { row };
  assert.deepEqual([row, ctx.get("/data")], [post, { row: post }]);
});

test("a value that was only read is not written, however the host spelt it", () => {
  const host = new SpyHost({});
  new Held(host, "/existing/extra", '{"b":1.0,"1":1e-7}').flush();
  assert.deepEqual(host.writes, []);
});

test("a date is stored, and read back, as its text", () => {
  const ctx = new FakeContext();
  ctx.input.at = new Date(0);
  assert.equal(ctx.input.at, "1970-01-01T00:00:00.000Z");
});
