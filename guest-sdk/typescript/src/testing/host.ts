import { type Bytes, toBase64, toBytes, toHex } from "../bytes.js";
import { decode, encode } from "../document/held.js";
import { isContainer, keysOf, lookUp, put } from "../document/pointer.js";
import { InternalServerError } from "../errors.js";
import type { Host, HostRequest, HostResponse } from "../host.js";
import { parseJson, stringifyJson } from "../json.js";
import type { Level } from "../log.js";
import type { Fields, Phase } from "../types.js";
import { digest, equal, hmac } from "./crypto.js";

export type Call = [call: string, ...args: unknown[]];
export type LogLine = [level: Level, message: string];

const DEFAULTS = {
  ...{ input: {}, session: {}, response_headers: {}, response_extras: {}, config: {} },
  ...{ data: null, existing: null, status: null, user: null, tenant_id: null, job: null },
  ...{ filter: null, response: null },
  ...{ request_id: "test", now: "1970-01-01T00:00:00Z", phase: "before" },
  ...{ resource: "", action: "", method: "", path: "", path_params: {}, query: {}, headers: {} },
};

const EVERY_PHASE: Phase[] = ["before", "after", "handler", "job"];
const WRITABLE = new Map<string | undefined, Phase[]>([
  ["input", ["before"]],
  ["filter", ["before"]],
  ["response", ["after", "handler"]],
  ["data", ["after", "handler"]],
  ["status", ["handler"]],
  ["session", EVERY_PHASE],
  ["response_headers", EVERY_PHASE],
  ["response_extras", EVERY_PHASE],
]);

/** What the host has under `/body`. */
function bodyOf(body: Bytes | null): Fields {
  if (body === null) return { text: null, base64: null };

  const bytes = toBytes(body);
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  return { text: equal(toBytes(text), bytes) ? text : null, base64: toBase64(bytes) };
}

/** The host as a unit test sees it: a JSON document, and answers that the test supplies. */
export class FakeHost implements Host {
  readonly calls: Call[] = [];
  readonly logs: LogLine[] = [];
  readonly #answers = new Map<string, unknown[]>();
  readonly #document: Fields;
  readonly #body: Fields;
  readonly #phase: Phase | undefined;

  constructor({ body = null, ...document }: Fields) {
    this.#body = bodyOf(body as Bytes | null);
    this.#document = parseJson(stringifyJson({ ...DEFAULTS, ...document }));
    this.#phase = document.phase as Phase | undefined;
  }

  queue(call: string, answer: unknown): void {
    this.#answers.set(call, [...(this.#answers.get(call) ?? []), answer]);
  }

  #answer(call: string, ...args: unknown[]): unknown {
    this.calls.push([call, ...args]);
    const queue = this.#answers.get(call);
    if (!queue?.length) throw new Error(`the test gave no answer for "${call}"`);
    const answer = queue.shift();
    if (answer instanceof Error) throw answer;
    return answer ?? null;
  }

  read(pointer: string): string | undefined {
    const keys = keysOf(pointer);
    return encode(lookUp(keys[0] === "body" ? { body: this.#body } : this.#document, keys));
  }

  write(pointer: string, json: string | undefined): void {
    const refusal = (reason: string) =>
      new InternalServerError(`cannot write \`${pointer}\`: ${reason}`);
    const keys = keysOf(pointer);
    const phases = WRITABLE.get(keys[0]);
    if (!phases) throw refusal("it is not writable");
    if (this.#phase && !phases.includes(this.#phase)) {
      throw refusal(`it is not writable in the ${this.#phase} phase`);
    }
    if (keys[0] === "response" && keys.length > 1) throw refusal("it is set whole");

    let value = decode(json);
    if (keys.length === 1) {
      const empty = lookUp(DEFAULTS, keys);
      if (value === undefined) value = decode(encode(empty));
      if (empty !== null && (!isContainer(value) || Array.isArray(value))) {
        throw refusal("it must be an object");
      }
    }
    if (!put(this.#document, keys, value)) throw refusal("there is no such place");
  }

  get(resource: string, id: string): string {
    return stringifyJson(this.#answer(`get ${resource}`, id));
  }

  find(resource: string, query: string): string {
    return stringifyJson(this.#answer(`find ${resource}`, parseJson(query)));
  }

  count(resource: string, query: string): bigint {
    return BigInt(this.#answer(`count ${resource}`, parseJson(query)) as number);
  }

  create(resource: string, body: string): string {
    return stringifyJson(this.#answer(`create ${resource}`, parseJson(body)));
  }

  update(resource: string, id: string, body: string): string {
    return stringifyJson(this.#answer(`update ${resource}`, id, parseJson(body)));
  }

  delete(resource: string, id: string): void {
    this.#answer(`delete ${resource}`, id);
  }

  query(name: string, params: string): string {
    return stringifyJson(this.#answer(`query ${name}`, parseJson(params)));
  }

  enqueue(name: string, payload: string): string {
    return String(this.#answer(`enqueue ${name}`, parseJson(payload)));
  }

  enqueueAt(name: string, payload: string, time: string): string {
    return String(this.#answer(`enqueue ${name}`, parseJson(payload), time));
  }

  send(request: HostRequest): HostResponse {
    const answer = this.#answer(`send ${request.url}`, {
      method: request.method,
      headers: Object.fromEntries(request.headers),
      body: new TextDecoder().decode(request.body),
    }) as { status?: number; headers?: Record<string, string>; body?: unknown } | null;
    const { status = 200, headers = {}, body = "" } = answer ?? {};
    const bytes =
      body instanceof Uint8Array
        ? body
        : new TextEncoder().encode(typeof body === "string" ? body : stringifyJson(body));
    return { status, headers: Object.entries(headers), body: bytes };
  }

  log(level: Level, message: string): void {
    this.logs.push([level, message]);
  }

  hashPassword(password: string): string {
    return `fake-hash:${toHex(toBytes(password))}`;
  }

  verifyPassword(password: string, hash: string | undefined): boolean {
    return hash === this.hashPassword(password);
  }

  signToken(claims: string, seconds: number): string {
    this.calls.push(["sign token", parseJson(claims), seconds]);
    return `fake-token:${claims}`;
  }

  readonly digest = digest;
  readonly hmac = hmac;
  readonly equal = equal;
}
