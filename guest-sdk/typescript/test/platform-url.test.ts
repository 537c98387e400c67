import assert from "node:assert/strict";
import { test } from "node:test";

import { Dice, install, outcome, type Platform } from "./platform-support.js";

const ours = install();

const SETTERS = "protocol username password host hostname port pathname search hash".split(" ");
const SCHEMES = ["http:", "HTTPS:", "ws:", "ftp:", "file:", "app:", "blob:", "", "", ""];
const SLASHES = ["//", "//", "//", "/", "", "\\\\", "///"];
const HOSTS = ["a.example", "A.b", "u:p@h", "h:80", "h:0443", "[::1]", "0x7f.1", "bücher.de", ""];
const PIECES = [..."//\\?#@:.%[]ab1é😀'\"<`{~\t\0\ud800", "..", "%2e", "%41", "/../", "/./", " x"];
const BASES = ["http://u:p@h:81/a/b?q#f", "file:///C:/a/b", "file://h/a", "app://h/a/b", "app:/a"];

function fields(url: URL): unknown[] {
  return ["href", "origin", ...SETTERS].map((name): unknown => Reflect.get(url, name));
}

/** Node 20 departs from the standard at `..` in a URL that is not of the web. See the cases below. */
function tripsNode(text: string, url: unknown): boolean {
  return /^(file|app|blob):/.test(String(url)) && /(\.|%2e)\t*(\.|%2e)/.test(text);
}

function assertParsesAsNode(input: string, base?: string): void {
  if (tripsNode(input, ours.URL.parse(input, base))) return;

  const parse = ({ URL }: Platform): unknown => outcome(() => fields(new URL(input, base)));
  assert.deepEqual(parse(ours), parse(globalThis), JSON.stringify([input, base]));
}

test("the usual URLs and the odd ones parse as in Node", () => {
  const inputs = [
    " https://user:p@ss:w@Example.COM:443/a/./b/../c d?x='1' y#f g ",
    "mailto:a@b.example?subject=hi",
    "data:text/plain;base64,aGk=",
    "blob:https://a.example:8/id",
    "postgres://u:p@db:5432/app",
    "file://localhost/C|/a",
    "file://C:/a",
    "/D|/x",
    "C|",
    "app:/.//a",
    "http://h:65536",
    "http://a b",
    "http://%41.example",
    "http://%ff",
    "constructor://x",
    "//other/x",
    "../../..",
    "?",
    "#",
    "",
  ];

  for (const input of inputs) {
    for (const base of [undefined, "no base", ...BASES]) assertParsesAsNode(input, base);
  }
});

test("only a fragment is relative to an opaque path", () => {
  assert.equal(new ours.URL("#f", "mailto:a?q").href, "mailto:a?q#f");
  for (const input of ["", "a", "?q", "a#f"]) assert.ok(!ours.URL.canParse(input, "mailto:a"));
});

test("generated URLs parse as in Node", () => {
  const dice = new Dice(1);

  for (let round = 0; round < 6000; round++) {
    const start = dice.pick(SCHEMES) + dice.pick(SLASHES) + dice.pick(HOSTS);
    const input = dice.pick([start, `${start}/`, ""]) + dice.text(PIECES, 6);
    assertParsesAsNode(input, dice.pick([undefined, ...BASES]));
  }
});

test("generated IP addresses parse as in Node", () => {
  const dice = new Dice(2);
  const numbers = ["0", "1", "255", "256", "010", "08", "0x", "0XfF", "65536", "4294967295", ""];
  const pieces = ["0", "0", "0", "0", "1", "00Ab", "ffff", "ffff", "", "12345"];
  const tails = ["", "", "", ":1.2.3.4", ":1.2.3.256", ":1.02.3.4", "::"];

  for (let round = 0; round < 3000; round++) {
    assertParsesAsNode(`http://${dice.several(numbers, 5).join(".")}/`);
    assertParsesAsNode(`http://[${dice.several(pieces, 9).join(":")}${dice.pick(tails)}]/`);
  }
});

test("names outside ASCII become the punycode that Node gives", () => {
  const dice = new Dice(3);
  const letters = [..."aZ-9.üÜßΣςσéñ日本語한яЯＡ。😀ﬁİ\xad\xa0\ufe0f\u200d", "e\u0301"];

  for (let round = 0; round < 2000; round++) {
    assertParsesAsNode(`https://a${dice.text(letters, 12)}.example/`);
  }
  for (const name of ["مثال.إختبار", "\u0301a.example", "xn--bcher-kva.de", "क्\u200dष.example"]) {
    assertParsesAsNode(`https://${name}/`);
  }
});

test("setters change a URL as in Node", () => {
  const dice = new Dice(4);
  const starts = ["http://u:p@h/a?q#f", "wss://a.example", "file://h/a", "app://u@h", "mailto:a"];
  const values = [...SCHEMES, ...HOSTS, "8080", "443", "99999", "/a/../b", "?a=b", "#c"];

  for (let round = 0; round < 6000; round++) {
    const start = dice.pick(starts);
    const name = dice.pick(SETTERS);
    const value = dice.pick(values) + dice.text(PIECES, 2);
    if (tripsNode(value, start)) continue;

    const change = ({ URL }: Platform): unknown =>
      fields(Object.assign(new URL(start), { [name]: value }));
    assert.deepEqual(change(ours), change(globalThis), JSON.stringify([start, name, value]));
  }
});

test("the standard is followed where versions of Node differ", () => {
  assert.equal(new ours.URL("http://h/a^b|c").pathname, "/a%5Eb|c");
  assert.equal(new ours.URL("data:a  ?q").pathname, "a %20");

  const parsed = [
    ["app://h/a/../..", "app://h/"],
    ["app:/a/%2e./b", "app:/b"],
    ["file:///h:80/../a", "file:///a"],
    ["file://localhost/C|/a/../..", "file:///C:/"],
  ] as const;
  for (const [input, expected] of parsed) assert.equal(new ours.URL(input).href, expected);

  const changed = [
    ["http://h:81/", { port: "x" }, "http://h:81/"],
    ["http://h:81/", { port: "" }, "http://h/"],
    ["http://h:81/", { host: "g:x" }, "http://g:81/"],
    ["http://h:443/", { protocol: "https" }, "https://h/"],
    ["app://h/a", { host: ":" }, "app://h/a"],
    ["app:/a", { host: "" }, "app:///a"],
    ["app:/a", { pathname: "//b" }, "app:/.//b"],
  ] as const;
  for (const [start, change, expected] of changed) {
    assert.equal(Object.assign(new ours.URL(start), change).href, expected);
  }
});

test("parse and canParse do not throw, and href does", () => {
  const { URL } = ours;
  const url = URL.parse("b", "http://h/a")!;

  assert.equal(JSON.stringify(url), '"http://h/b"');
  assert.equal(URL.parse("b"), null);
  assert.deepEqual([URL.canParse("a:b"), URL.canParse("b")], [true, false]);
  assert.throws(() => (url.href = "b"), TypeError);
  assert.equal(Object.prototype.toString.call(url), "[object URL]");
});

test("a URL and its searchParams follow each other as in Node", () => {
  const dice = new Dice(5);
  const pieces = [..."aab=&+ ?~*!'😀", "%41", "%F0%9F%98%80"];

  for (let round = 0; round < 500; round++) {
    const urls = [ours, globalThis].map(({ URL }) => new URL("http://h/?b=1&a=2&b=3#f"));
    const params = urls.map((url) => url.searchParams);

    for (let step = 0; step < 8; step++) {
      const name = dice.text(pieces, 1);
      const value = dice.text(pieces, 5);
      const act = dice.pick<(url: URL, params: URLSearchParams) => unknown>([
        (_url, params) => params.append(name, value),
        (_url, params) => params.set(name, value),
        (_url, params) => params.delete(name),
        (_url, params) => params.delete("b", "1"),
        (_url, params) => params.sort(),
        (_url, params) => [params.get(name), params.getAll(name), params.has(name), params.size],
        (url) => (url.search = value),
        (url) => (url.href = `http://other/?${value}`),
      ]);

      const [actual, expected] = urls.map((url, at) => {
        return [act(url, params[at]!), url.href, [...params[at]!]];
      });
      assert.deepEqual(actual, expected);
    }
  }
});

test("URLSearchParams takes what Node's takes", () => {
  const inits = [
    undefined,
    "??a=%&b=%zz&c=%ff%41&&=&d&%EF%BB%BFe=\ud800",
    { a: 1, b: [2, 3], c: undefined },
    new Map([["a", "b c"]]),
    new URLSearchParams("a=1&a=2"),
    [["a"]],
    ["ab"],
    [["a", Symbol()]],
  ];

  for (const init of inits) {
    const build = ({ URLSearchParams }: Platform): unknown =>
      outcome(() => {
        const params = new URLSearchParams(init as string);
        return [params.toString(), [...params.keys()], [...params.values()]];
      });
    assert.deepEqual(build(ours), build(globalThis));
  }
});
