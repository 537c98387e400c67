import assert from "node:assert/strict";
import { test } from "node:test";

import { Dice, install, outcome, type Platform } from "./platform-support.js";

const ours = install();

const UTF_8 = "41 c3a9 e282ac f09f9880 efbbbf efbfbd 80 c0 c3 e0 e282 eda0 f09f f490 ff".split(" ");
const UTF_16 = "4100 fffe ac20 3dd800de 3dd8 00de fdff".split(" ");

test("text is encoded as in Node, whole or into a short array", () => {
  const dice = new Dice(1);

  for (let round = 0; round < 1000; round++) {
    const text = dice.text(["a", "é", "€", "😀", "\ud800", "\ufeff"], 6);
    const room = dice.below(12);

    const encode = ({ TextEncoder }: Platform): unknown => {
      const encoder = new TextEncoder();
      const into = new Uint8Array(room);
      return [encoder.encode(text), encoder.encodeInto(text, into), into];
    };
    assert.deepEqual(encode(ours), encode(globalThis), JSON.stringify([text, room]));
  }
});

for (const [label, pieces] of Object.entries({ "utf-8": UTF_8, "utf-16le": UTF_16 })) {
  test(`${label} is decoded as in Node, wherever a stream is cut`, () => {
    const dice = new Dice(2);

    for (let round = 0; round < 3000; round++) {
      const bytes = Buffer.from(dice.text(pieces, 5) + dice.pick(["", "41"]), "hex");
      const options = { fatal: dice.below(2) === 0, ignoreBOM: dice.below(2) === 0 };
      const expected = outcome(() => new TextDecoder(label, options).decode(bytes));

      const size = 1 + dice.below(4);
      const streamed = outcome(() => {
        const decoder = new ours.TextDecoder(label, options);
        let text = "";
        for (let at = 0; at < bytes.length; at += size) {
          text += decoder.decode(bytes.subarray(at, at + size), { stream: true });
        }
        return text + decoder.decode();
      });

      const whole = outcome(() => new ours.TextDecoder(label, options).decode(bytes));
      assert.deepEqual([whole, streamed], [expected, expected], bytes.toString("hex"));
    }
  });
}

test("latin1 is windows-1252, at any length", () => {
  const bytes = Uint8Array.from({ length: 20_000 }, (_, at) => at);

  // Without `stream`, some versions of Node take it for ISO 8859-1.
  const expected = new TextDecoder("latin1").decode(bytes, { stream: true });
  assert.equal(new ours.TextDecoder(" Latin1 ").decode(bytes.buffer), expected);
});

test("an unknown encoding, and input that is not bytes, are refused", () => {
  assert.throws(() => new ours.TextDecoder("shift_jis"), RangeError);
  assert.throws(() => new ours.TextDecoder().decode("text" as never), TypeError);
});
