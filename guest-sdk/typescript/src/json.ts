// JSON in which no integer is rounded. The built-in parser and printer do the work, because they
// are native code and everything else here is interpreted.

/** As many digits as 2^53 has. Spelt out, the engine skips through a text; with `{16}` it crawls. */
const MANY_DIGITS = new RegExp("\\d".repeat(16));
/** The same, where a number may start. Inside a string it is a false alarm, and only slower. */
const LONG_NUMBER = /(?:^|[\s:,[])-?\d{16}/;
const INTEGER = /^-?\d+$/;

let hasLongNumber = (text: string) => MANY_DIGITS.test(text) && LONG_NUMBER.test(text);

/** For an engine whose regular expressions are slow, and which has that search in native code. */
export function useLongNumberSearch(search: (text: string) => boolean): void {
  hasLongNumber = search;
}

// The guest's engine can see and write a number's source text. Node 20, which may run a unit test,
// cannot: there an integer travels as a string that starts with a mark.
const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };
const MARK = rawJSON ? "" : `integer-${crypto.randomUUID()}:`;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:0|[1-9]\d*)[\d.eE+-]*/g;

const isRounded = (source: string) => INTEGER.test(source) && !Number.isSafeInteger(Number(source));

function reviveFromSource(_key: string, value: unknown, context?: { source: string }): unknown {
  const suspect = typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return suspect && context && INTEGER.test(context.source) ? BigInt(context.source) : value;
}

function parseWithMarks(text: string): unknown {
  JSON.parse(text); // Marking could make bad JSON good.
  const marked = text.replace(TOKEN, (token) => (isRounded(token) ? `"${MARK}${token}"` : token));
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === "string" && value.startsWith(MARK) ? BigInt(value.slice(MARK.length)) : value,
  );
}

/** As `JSON.parse`, but an integer that a `number` cannot hold exactly is a `bigint`. */
export function parseJson<T = unknown>(text: string): T {
  const suspect = text.length >= 16 && hasLongNumber(text);
  if (!suspect) return JSON.parse(text) as T;
  return (rawJSON ? JSON.parse(text, reviveFromSource) : parseWithMarks(text)) as T;
}

function stringifyBigints(value: unknown): string {
  const write = rawJSON ?? ((digits: string) => MARK + digits);
  const text = JSON.stringify(value, (_key, part: unknown) =>
    typeof part === "bigint" ? write(part.toString()) : part,
  );
  return rawJSON ? text : text.replace(new RegExp(`"${MARK}(-?\\d+)"`, "g"), "$1");
}

/** As `JSON.stringify`, but a `bigint` is written as a number, and a function or the like throws. */
export function stringifyJson(value: unknown): string {
  let text: string | undefined;
  try {
    text = JSON.stringify(value);
  } catch (error) {
    // A bigint, or else a cycle, which throws again.
    if (!(error instanceof TypeError)) throw error;
    text = stringifyBigints(value);
  }
  if (text === undefined) throw new TypeError(`JSON cannot hold a value of type ${typeof value}`);
  return text;
}
