// The functions that the engine has in C. Its source is in guest-sdk/interpreters/javascript/engine.

/**
 * The bridge's operations. One gives nothing, its reply's only item, or an array of several. One that
 * fails throws its error, as an array of strings.
 */
export interface Operations {
  "context.get": (pointer: string) => string | undefined;
  "context.set": (pointer: string, json: string | undefined) => void;
  "records.get": (resource: string, id: string) => string;
  "records.find": (resource: string, query: string) => string;
  "records.count": (resource: string, query: string) => string;
  "records.create": (resource: string, body: string) => string;
  "records.update": (resource: string, id: string, body: string) => string;
  "records.delete": (resource: string, id: string) => void;
  "records.query": (name: string, params: string) => string;
  "jobs.enqueue": (name: string, payload: string) => string;
  "jobs.enqueue-at": (name: string, payload: string, time: string) => string;
  "http.send": (
    body: Uint8Array,
    method: string,
    url: string,
    ...headers: string[]
  ) => [body: Uint8Array, status: string, ...headers: string[]];
  "log.write": (level: string, message: string) => void;
  "passwords.hash": (password: string) => string;
  "passwords.verify": (password: string, hash: string | undefined) => "true" | "false";
  "tokens.sign": (claims: string, seconds: string) => string;
  "crypto.digest": (data: Uint8Array, algorithm: string) => Uint8Array;
  "crypto.hmac": (key: Uint8Array, data: Uint8Array, algorithm: string) => Uint8Array;
  "crypto.equal": (a: Uint8Array, b: Uint8Array) => "true" | "false";
}

type RejectionListener = (promise: object, reason: unknown, isHandled: boolean) => void;

interface Natives {
  operations: Operations;

  encodeUtf8: (text: string) => Uint8Array;
  decodeUtf8: (bytes: Uint8Array) => string;
  /** Whether JSON text has 16 digits together, where a number may start. */
  hasLongNumber: (text: string) => boolean;

  /** `Math.random`, which the host seeds anew in each call. */
  random: () => number;
  fillRandom: (bytes: Uint8Array) => void;

  /** Runs one microtask, and throws what it throws. False if there was none. */
  runJob: () => boolean;
  /** The listener hears of a rejection that has no handler, and again if it gets one. */
  trackRejections: (listener: RejectionListener) => void;
  /** The monotonic clock, in milliseconds. */
  readClock: () => number;
  sleep: (milliseconds: number) => void;

  /** There are files only while the module is built. */
  readText: (path: string) => string;
  writeText: (path: string, text: string) => void;
  /**
   * A source map's `mappings`, as four 32-bit integers for each place where the source's line changes:
   * the bundle's line and column, the source's index, and its line. All count from 0.
   */
  decodeMappings: (mappings: string) => ArrayBuffer;
}

export const natives = Reflect.get(globalThis, "tenterNatives") as Natives;
Reflect.deleteProperty(globalThis, "tenterNatives");
