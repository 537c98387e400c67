import { Json } from "../json/value";

/** Tells the runner of a test, and asks whether it is the one that this instance is for. */
@external("tenter-as", "announce")
declare function announce(name: string, thrown: string | null): bool;

/** Declares a test, at the top level of a file. Each runs in an instance of its own. */
export function test(name: string, body: () => void): void {
  if (announce(name, null)) body();
}

/** Declares a test that passes only if it throws a message that contains `message`. */
export function testThrows(name: string, message: string, body: () => void): void {
  if (announce(name, message)) body();
}

/** Compares deeply, as JSON. Each side is whatever `Json.from` takes. */
export function assertEqual<A, E>(actual: A, expected: E): void {
  const found = Json.from(actual);
  const wanted = Json.from(expected);
  if (!found.equals(wanted)) throw new Error(`expected ${show(wanted)}, but found ${show(found)}`);
}

/** As `assertEqual`, with JSON text for the expected value. */
export function assertJson<A>(actual: A, expected: string): void {
  assertEqual(actual, Json.parse(expected).value);
}

function show(json: Json): string {
  return json.isAbsent ? "nothing" : json.toString();
}
