import assert from "node:assert/strict";
import { test } from "node:test";

import { ConflictError, type Integer, type Query } from "../src/index.js";
import { FakeContext } from "../src/testing/index.js";

interface Order {
  id: Integer;
  total: number;
}

declare module "../src/index.js" {
  interface Resources {
    orders: Order;
  }
}

test("each call on records sends its arguments and gives its answer", () => {
  const row = { id: 2n ** 60n, total: 5 };
  const ctx = new FakeContext().answering("find orders", [row]).answering("count orders", 1);
  for (const verb of ["get", "create", "update", "delete"]) ctx.answering(`${verb} orders`, row);
  const orders = ctx.records("orders");
  const query = { filter: { total: { gte: 5 } }, sort: ["-total"], limit: 1 } as const;

  assert.deepEqual([orders.find(query), orders.count()], [[row], 1]);
  assert.deepEqual(
    [orders.get(row.id), orders.create({ total: 5 }), orders.update(7, { total: 6 })],
    [row, row, row],
  );
  orders.delete("7");
  assert.deepEqual(ctx.calls, [
    ["find orders", query],
    ["count orders", {}],
    ["get orders", "1152921504606846976"],
    ["create orders", { total: 5 }],
    ["update orders", "7", { total: 6 }],
    ["delete orders", "7"],
  ]);
});

test("a query has alternatives and reaches through relations", () => {
  const ctx = new FakeContext().answering("find orders", [{ lines_count: 2 }]);
  const orders = ctx.answering("count orders", 1).records("orders");
  const query: Query<Order> = {
    filter: {
      id: { not_in: [1] },
      or: [{ "user.name": "Kim" }, { or: [{ total: { null: true } }] }],
    },
    include: ["lines.product"],
    count: ["lines"],
  };

  assert.equal(orders.find<{ lines_count: number }>(query)[0]?.lines_count, 2);
  orders.count(query);
  assert.deepEqual(ctx.calls, [
    ["find orders", query],
    ["count orders", { filter: query.filter }],
  ]);

  // @ts-expect-error -- an order has no such field
  assert.throws(() => orders.find({ filter: { or: [{ totl: undefined }] } }), /totl is undefined/);
});

test("a composite key is sent as a JSON array, with its integers exact", () => {
  const ctx = new FakeContext().answering("get a").answering("update a").answering("delete a");
  const key = [2n ** 63n - 1n, 'A"1'] as const;

  ctx.records("a").get(key);
  ctx.records("a").update([7, "12.50"], {});
  ctx.records("a").delete([7, true]);

  assert.deepEqual(ctx.calls, [
    ["get a", String.raw`[9223372036854775807,"A\"1"]`],
    ["update a", '[7,"12.50"]', {}],
    ["delete a", "[7,true]"],
  ]);
});

test("a decimal keeps its digits", () => {
  const price = "12345678901234567890.10";
  const ctx = new FakeContext({ input: { price } }).answering("create a", { id: 2n ** 60n, price });

  ctx.input.total = ctx.records("a").create({ price: ctx.input.price }).price;

  assert.deepEqual(ctx.calls, [["create a", { price }]]);
  assert.equal(ctx.get("/input/total"), price);
});

test("a resource that is listed in Resources is typed by its name", () => {
  const ctx = new FakeContext().answering("get orders", { id: 1, total: 5 });
  const order = ctx.records("orders").get(1);
  assert.equal(order.total satisfies number, 5);
  // @ts-expect-error An order has no such field.
  assert.equal(order.totl, undefined);
});

test("an undefined filter is refused, not dropped", () => {
  const ctx = new FakeContext();
  for (const owner of [undefined, { eq: undefined }]) {
    assert.throws(() => ctx.records("notes").find({ filter: { owner } }), /owner is undefined/);
  }
  assert.deepEqual(ctx.calls, []);
});

test("answers come in order, an error is thrown, and a call with none names itself", () => {
  const ctx = new FakeContext()
    .answering("query reserve", [{ stock: 1 }])
    .answering("query reserve", new ConflictError("none left"))
    .answering("enqueue mail", "job-1");
  assert.deepEqual(ctx.query("reserve", [1, null]), [{ stock: 1 }]);
  assert.throws(() => ctx.query("reserve"), ConflictError);
  assert.throws(() => ctx.query("reserve"), /no answer for "query reserve"/);
  assert.equal(ctx.enqueue("mail", { to: "a" }), "job-1");
  assert.deepEqual(
    [ctx.calls[0], ctx.calls[3]],
    [
      ["query reserve", [1, null]],
      ["enqueue mail", { to: "a" }],
    ],
  );
});

test("JSON is sent and received exactly", () => {
  const url = "https://api.example.com/pay";
  const answer = { status: 402, headers: { "X-Why": "funds" }, body: { short: 2n ** 60n } };
  const ctx = new FakeContext().answering(`send ${url}`, answer);
  const response = ctx.send(new URL(url), { headers: new Map([["a", "b"]]), json: [2n ** 60n] });

  assert.deepEqual(
    [response.ok, response.header("x-why"), response.json()],
    [false, "funds", answer.body],
  );
  const headers = { a: "b", "content-type": "application/json" };
  assert.deepEqual(ctx.calls, [
    [`send ${url}`, { method: "POST", headers, body: "[1152921504606846976]" }],
  ]);
  assert.throws(() => ctx.send(url, { body: {} as string }), /`json` sends/);
});

test("the log shows any value", () => {
  const ctx = new FakeContext();
  const ring: unknown[] = [];
  ring.push(ring);
  ctx.log.warn("got", { n: 1n }, null, new RangeError("far"), ring);
  assert.deepEqual(ctx.logs, [["warn", 'got {"n":1} null RangeError: far [object Array]']]);
});
