import { FakeContext, assertEqual, assertJson, test } from "@tenter/assemblyscript/testing";

test("bytes of every length go out and come back", () => {
  const all = new Uint8Array(256);
  for (let i = 0; i < all.length; i++) all[i] = 255 - i;

  for (let size = 0; size <= all.length; size++) {
    const sender = new FakeContext();
    sender.respondBytes("image/png", all.buffer.slice(0, size));

    const body = new FakeContext(`{"body": ${sender.get("/response").toString()}}`).bodyBytes!;
    assertEqual(Uint8Array.wrap(body), all.subarray(0, size));
  }
});

test("a body is read as text or bytes", () => {
  const binary = new FakeContext(`{"body": {"text": null, "base64": "+/8="}}`);
  assertJson(binary.bodyText, "null");
  assertJson(Uint8Array.wrap(binary.bodyBytes!), "[251, 255]");

  const text = new FakeContext(`{"body": {"text": "a b"}}`);
  assertEqual(text.bodyText, "a b");
  assertJson(Uint8Array.wrap(text.bodyBytes!), "[97, 32, 98]");
  assert(new FakeContext().bodyBytes === null);
});

test("text and redirects are sent", () => {
  const ctx = new FakeContext();
  ctx.respondText("text/csv", "a,b");
  ctx.redirect(303, "/next");

  assertJson(
    ctx.get(""),
    `{"response": {"content_type": "text/csv", "text": "a,b"},
      "response_headers": {"location": "/next"}, "status": 303}`,
  );
});

test("a declared parameter is typed, and also text", () => {
  const ctx = new FakeContext(`{"query": {"page": 2, "tag": "a", "none": null}}`);

  assertEqual(ctx.queryValue("page"), 2);
  assertEqual(ctx.queryParam("page"), "2");
  assertEqual(ctx.queryParam("tag"), "a");
  assertJson(ctx.queryParam("none"), "null");
});
