import { HookError } from "../error";
import { Host } from "../host";
import { Header, Request, Response } from "../http";
import { Json } from "../json/value";
import { Result } from "../result";
import { keysOf, read, write } from "./pointer";

const WRITABLE: string[] = ["input", "data", "session", "response_headers", "response_extras", "status"];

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

  constructor(private readonly document: Json) {}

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
    const answer = this.call(`enqueue ${name}`, payload);
    return answer.error ? Result.failure<string>(answer.error!) : Result.of(answer.value.asString());
  }

  send(request: Request): Result<Response> {
    const headers = request.headers.map<string[]>((header: Header) => [header.name, header.value]);
    const body = String.UTF8.decode(request.body);
    const sent = Json.object().set("method", request.method).set("headers", headers).set("body", body);
    const answer = this.call(`send ${request.url}`, sent);
    return answer.error ? Result.failure<Response>(answer.error!) : Result.of(response(answer.value));
  }

  private call(name: string, args: Json): Result<Json> {
    this.calls.push(new Call(name, copy(args)));
    if (this.answers.has(name) && this.answers.get(name).length) return this.answers.get(name).shift();
    return Result.failure<Json>(HookError.internal("the test gave no answer for `" + name + "`"));
  }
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
