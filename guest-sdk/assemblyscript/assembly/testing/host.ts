import { toBase64 } from "../base64";
import { Algorithm, bytesOf } from "../crypto";
import { HookError } from "../error";
import { Host } from "../host";
import { Header, Request, Response } from "../http";
import { Json } from "../json/value";
import { Result } from "../result";
import { keysOf, read, write } from "./pointer";

const WRITABLE: string[] = [
  "input",
  "data",
  "session",
  "response_headers",
  "response_extras",
  "status",
  "filter",
  "response",
];
const ALGORITHMS: string[] = ["sha1", "sha256", "sha384", "sha512"];

/** A call that a hook made. As JSON it is `[name, args]`. */
export class Call {
  constructor(
    readonly name: string,
    readonly args: Json,
  ) {}

  toJSON(): Json {
    return Json.array().push(this.name).push(this.args);
  }
}

/** The host as a unit test sees it: a JSON document, and answers that the test supplies. */
export class FakeHost implements Host {
  readonly calls: Call[] = [];
  private readonly answers: Map<string, Result<Json>[]> = new Map();

  constructor(private readonly document: Json) {
    // A test may give a body as text alone.
    const body = document.get("body");
    const text = body.get("text");
    if (text.isString && body.get("base64").isAbsent) body.set("base64", toBase64(bytesOf(text.asString())));
  }

  queue(call: string, answer: Result<Json>): void {
    if (!this.answers.has(call)) this.answers.set(call, []);
    this.answers.get(call).push(answer);
  }

  get(pointer: string): Json {
    const keys = keysOf(pointer);
    return keys ? copy(read(this.document, keys)) : Json.ABSENT;
  }

  set(pointer: string, value: Json): HookError | null {
    const keys = keysOf(pointer);
    if (keys && keys.length && WRITABLE.includes(keys[0]) && write(this.document, keys, copy(value))) return null;
    return HookError.internal("cannot write `" + pointer + "`");
  }

  record(resource: string, id: string): Result<Json> {
    return this.call(`get ${resource}`, Json.from(id));
  }

  find(resource: string, query: Json): Result<Json> {
    return this.call(`find ${resource}`, query);
  }

  count(resource: string, query: Json): Result<i64> {
    const answer = this.call(`count ${resource}`, query);
    return answer.error ? Result.failure<i64>(answer.error!) : Result.of(answer.value.asI64());
  }

  create(resource: string, body: Json): Result<Json> {
    return this.call(`create ${resource}`, body);
  }

  update(resource: string, id: string, body: Json): Result<Json> {
    return this.call(`update ${resource}`, Json.array().push(id).push(body));
  }

  delete(resource: string, id: string): HookError | null {
    return this.call(`delete ${resource}`, Json.from(id)).error;
  }

  query(name: string, params: Json): Result<Json> {
    return this.call(`query ${name}`, params);
  }

  enqueue(name: string, payload: Json): Result<string> {
    return textOf(this.call(`enqueue ${name}`, payload));
  }

  enqueueAt(name: string, payload: Json, time: string): Result<string> {
    return textOf(this.call(`enqueue_at ${name}`, Json.array().push(payload).push(time)));
  }

  send(request: Request): Result<Response> {
    const headers = request.headers.map<string[]>((header: Header) => [header.name, header.value]);
    const body = String.UTF8.decode(request.body);
    const sent = Json.object().set("method", request.method).set("headers", headers).set("body", body);
    const answer = this.call(`send ${request.url}`, sent);
    return answer.error ? Result.failure<Response>(answer.error!) : Result.of(response(answer.value));
  }

  hashPassword(password: string): Result<string> {
    return textOf(this.call("hash password", Json.from(password), Json.from(hashOf(password))));
  }

  verifyPassword(password: string, hash: string | null): Result<bool> {
    const args = Json.array().push(password).push(hash);
    const answer = this.call("verify password", args, Json.from(hash == hashOf(password)));
    return answer.error ? Result.failure<bool>(answer.error!) : Result.of(answer.value.asBool());
  }

  signToken(claims: Json, seconds: u32): Result<string> {
    const args = Json.array().push(claims).push(seconds);
    return textOf(this.call("sign token", args, Json.from(`token:${claims.toString()}`)));
  }

  digest(algorithm: Algorithm, data: ArrayBuffer): ArrayBuffer {
    return hexOf(this.call(`digest ${ALGORITHMS[algorithm]}`, Json.from(String.UTF8.decode(data))));
  }

  hmac(algorithm: Algorithm, key: ArrayBuffer, data: ArrayBuffer): ArrayBuffer {
    const args = Json.array().push(String.UTF8.decode(key)).push(String.UTF8.decode(data));
    return hexOf(this.call(`hmac ${ALGORITHMS[algorithm]}`, args));
  }

  equal(a: ArrayBuffer, b: ArrayBuffer): bool {
    return toBase64(a) == toBase64(b);
  }

  /** `usual`, if there is one, answers when the test has queued nothing. */
  private call(name: string, args: Json, usual: Json = Json.ABSENT): Result<Json> {
    this.calls.push(new Call(name, copy(args)));
    if (this.answers.has(name) && this.answers.get(name).length) return this.answers.get(name).shift();
    if (!usual.isAbsent) return Result.of(usual);
    return Result.failure<Json>(HookError.internal("the test gave no answer for `" + name + "`"));
  }
}

function hashOf(password: string): string {
  return `hash:${password}`;
}

function textOf(answer: Result<Json>): Result<string> {
  return answer.error ? Result.failure<string>(answer.error!) : Result.of(answer.value.asString());
}

/** The bytes of an answer in hex. The real calls cannot fail, so an error throws. */
function hexOf(answer: Result<Json>): ArrayBuffer {
  const hex = answer.value.asString();
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = u8.parse(hex.slice(2 * i, 2 * i + 2), 16);
  return bytes.buffer;
}

/** The real host shares no value with a hook either. */
function copy(json: Json): Json {
  return json.isAbsent ? json : Json.parse(json.toString()).value;
}

/** A body that is not a string is sent as JSON. */
function response(answer: Json): Response {
  const given = answer.get("headers");
  const names = given.keys();
  const headers: Header[] = [];
  for (let i = 0; i < names.length; i++) headers.push(new Header(names[i], given.get(names[i]).asString()));
  const body = answer.get("body");
  const text = body.isAbsent ? "" : body.stringOr(body.toString());
  return new Response(answer.get("status").asI64() as i32, headers, String.UTF8.encode(text));
}
