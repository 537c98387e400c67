import { Json } from "@tenter/assemblyscript";
import { assertEqual, assertJson, test, testThrows } from "@tenter/assemblyscript/testing";

function json(text: string): Json {
  return Json.parse(text).value;
}

class Point {
  x: i32 = 1;

  toJSON(): Json {
    return Json.object().set("x", this.x);
  }
}

test("text passes through with its digits and its order", () => {
  const text = `{"z":[9007199254740993,18446744073709551616,-0,0.10,1E+400],"a":{"":null},"t":true,"e":[{},[]]}`;
  assertEqual(json(text).toString(), text);
  assertEqual(json(" [ 1 ,\r\n\t{ } ] ").toString(), "[1,{}]");
});

test("escapes are read and written", () => {
  const text = json(`"\\"\\\\\\/\\b\\f\\n\\r\\t\\u0001\\u001F\\u00e9\\uD83E\\udd80 漢"`);
  assertEqual(text.asString(), '"\\/\b\f\n\r\t\x01\x1fé🦀 漢');
  assertEqual(text.toString(), `"\\"\\\\/\\b\\f\\n\\r\\t\\u0001\\u001fé🦀 漢"`);
});

test("what is not JSON is an error, not a crash", () => {
  const faults =
    ` |tru|nul|01|1.|.5|-|1e|+1|1 2|[1,]|[1|{"a"}|{"a":1,}|{a:1}|{"a":1|"a|"\\|"\\x"|"\\u12"|"\n"||NaN`.split("|");
  faults.push("[".repeat(100_000));
  for (let i = 0; i < faults.length; i++) assert(Json.parse(faults[i]).error, faults[i]);
  assertEqual(Json.parse("[1, x]").error!.message, "invalid JSON at offset 4");
});

test("integers are exact to the 64-bit bounds, and no further", () => {
  assert(json("9223372036854775807").asI64() == i64.MAX_VALUE);
  assert(json("-9223372036854775808").asI64() == i64.MIN_VALUE);
  assert(json("-0").asI64() == 0);
  const others = ["9223372036854775808", "-9223372036854775809", "18446744073709551617", "1.5", "1e3", `"1"`];
  for (let i = 0; i < others.length; i++) assertEqual(json(others[i]).i64Or(-7), -7);
});

test("null and absent are distinct", () => {
  const object = json(`{"a": null, "list": [1, 2]}`);
  assert(object.get("a").isNull && !object.get("a").isAbsent);
  assert(object.get("b").get("c").at(0).isAbsent);
  assert(object.get("list").at(2).isAbsent && object.get("list").at(-3).isAbsent);
  assertEqual(object.get("list").at(-1), 2);
  assertEqual(object.remove("a").set("list", Json.ABSENT).toString(), "{}");
});

test("the language's values become JSON", () => {
  const none: string | null = null;
  const some: Point | null = new Point();
  const map = new Map<string, f64[]>().set("a", [1, 0.5, 1e21]);
  const all = Json.array()
    .push(true)
    .push(u64.MAX_VALUE)
    .push(0)
    .push("")
    .push(Json.NULL)
    .push(none)
    .push(some)
    .push(map);
  assertEqual(all.toString(), `[true,18446744073709551615,0,"",null,null,{"x":1},{"a":[1,0.5,1e+21]}]`);
});

test("a fallback stands in for any other kind", () => {
  assertJson([json("false").boolOr(true), json("0").boolOr(true)], "[false, true]");
  assertJson([json("2.5").f64Or(1), Json.NULL.f64Or(1)], "[2.5, 1]");
  assertJson([json(`""`).stringOr("x"), Json.ABSENT.stringOr("x")], `["", "x"]`);
});

test("equality ignores order and spelling, and nothing else", () => {
  assert(json(`{"a": 1.0, "b": [2]}`).equals(json(`{"b": [2], "a": 1}`)));
  assert(!json("9007199254740993").equals(json("9007199254740992")));
  assert(!json(`{"a": null}`).equals(json(`{"b": null}`)));
  assert(!json("[1, 2]").equals(json("[2, 1]")));
  assert(!json("1").equals(json(`"1"`)) && !Json.NULL.equals(Json.ABSENT));
});

testThrows("a read of the wrong kind names both", "expected a number, but the value is a string", () => {
  json(`"secret"`).asF64();
});

testThrows("a fraction is not cut to an integer", "64-bit integer", () => {
  json("1.5").asI64();
});

testThrows("NaN is not written", "no NaN", () => {
  Json.from(NaN);
});
