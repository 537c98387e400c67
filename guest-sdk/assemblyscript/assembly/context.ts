import { fromBase64, toBase64 } from "./base64";
import { Algorithm, Digest, bytesOf } from "./crypto";
import { HookError } from "./error";
import { conjoin } from "./filter";
import { Host } from "./host";
import { Request, Response } from "./http";
import { Json } from "./json/value";
import { Records, rows } from "./records";
import { Result } from "./result";

export class User {
  constructor(
    readonly id: string,
    /** The first of `ctx.roles`, or empty if there are none. */
    readonly role: string,
    readonly tenantId: string | null,
  ) {}
}

export class Job {
  constructor(
    readonly id: string,
    readonly name: string,
    /** 1 on the first run. */
    readonly attempt: i32,
  ) {}
}

/**
 * The request that a hook runs in. Each read and write goes to the host, and costs only as much as the
 * part that it touches. A read gives a copy. A write takes whatever `Json.from` does.
 */
export class Context {
  /** @internal */
  constructor(protected readonly host: Host) {}

  /** The value at a JSON Pointer, which may be absent. */
  get(pointer: string): Json {
    return this.host.get(pointer);
  }

  /** Writing an absent value removes what was there. */
  set<T>(pointer: string, value: T): HookError | null {
    return this.host.set(pointer, Json.from(value));
  }

  remove(pointer: string): HookError | null {
    return this.set(pointer, Json.ABSENT);
  }

  /** A field of the body, or of a job's payload. */
  input(key: string): Json {
    return this.get(member("/input/", key));
  }

  setInput<T>(key: string, value: T): HookError | null {
    return this.set(member("/input/", key), value);
  }

  /** A field of the row, in an after hook. */
  data(key: string): Json {
    return this.get(member("/data/", key));
  }

  setData<T>(key: string, value: T): HookError | null {
    return this.set(member("/data/", key), value);
  }

  /** A field of the row as it was before this request, or before the update that a job subscribes to. */
  existing(key: string): Json {
    return this.get(member("/existing/", key));
  }

  /** What an earlier hook of this request left. */
  session(key: string): Json {
    return this.get(member("/session/", key));
  }

  setSession<T>(key: string, value: T): HookError | null {
    return this.set(member("/session/", key), value);
  }

  /** A member added to the response's `data`, and never stored. */
  extra(key: string): Json {
    return this.get(member("/response_extras/", key));
  }

  setExtra<T>(key: string, value: T): HookError | null {
    return this.set(member("/response_extras/", key), value);
  }

  /** A member of this module's `config`. */
  config(key: string): Json {
    return this.get(member("/config/", key));
  }

  get requestId(): string {
    return this.get("/request_id").stringOr("");
  }

  /** When the request began, in RFC 3339. */
  get now(): string {
    return this.get("/now").stringOr("");
  }

  /** `before`, `after`, `handler` or `job`. */
  get phase(): string {
    return this.get("/phase").stringOr("");
  }

  get resource(): string {
    return this.get("/resource").stringOr("");
  }

  get action(): string {
    return this.get("/action").stringOr("");
  }

  get method(): string {
    return this.get("/method").stringOr("");
  }

  get path(): string {
    return this.get("/path").stringOr("");
  }

  get tenantId(): string | null {
    return optional(this.get("/tenant_id"));
  }

  get user(): User | null {
    const user = this.get("/user");
    if (!user.isObject) return null;
    return new User(user.get("id").asString(), user.get("role").stringOr(""), optional(user.get("tenant_id")));
  }

  /** The caller's roles. An anonymous caller has none. */
  get roles(): string[] {
    const roles = this.get("/user/roles");
    if (roles.isArray) return roles.asArray().map<string>((role: Json): string => role.asString());

    const role = this.get("/user/role").stringOr("");
    return role == "" ? [] : [role];
  }

  /** Whether `role` is one of the caller's roles. */
  hasRole(role: string): bool {
    return this.roles.includes(role);
  }

  /** The payload of the caller's token: an object, which is empty for an anonymous caller. */
  get claims(): Json {
    const claims = this.get("/user/claims");
    return claims.isObject ? claims : Json.object();
  }

  /** A claim of the caller's token. */
  claim(name: string): Json {
    return this.get(member("/user/claims/", name));
  }

  get job(): Job | null {
    const job = this.get("/job");
    if (!job.isObject) return null;
    return new Job(job.get("id").asString(), job.get("name").asString(), job.get("attempt").asI64() as i32);
  }

  /** In a subscriber, the name of the event, such as `orders.created`. */
  get jobEvent(): string | null {
    return optional(this.get("/job/event"));
  }

  header(name: string): string | null {
    return optional(this.get(member("/headers/", name.toLowerCase())));
  }

  pathParam(name: string): string | null {
    return optional(this.get(member("/path_params/", name)));
  }

  /** A parameter of the query as text, even if the endpoint declares another type for it. */
  queryParam(name: string): string | null {
    const value = this.queryValue(name);
    if (value.isAbsent || value.isNull) return null;
    return value.isString ? value.asString() : value.toString();
  }

  /** A parameter of the query. One that the endpoint declares has its type, and any other is text. */
  queryValue(name: string): Json {
    return this.get(member("/query/", name));
  }

  /** The body as it came, on an endpoint with `accepts`, if it is UTF-8. */
  get bodyText(): string | null {
    return optional(this.get("/body/text"));
  }

  /** The body as it came, on an endpoint with `accepts`. */
  get bodyBytes(): ArrayBuffer | null {
    const text = this.get("/body/base64");
    return text.isString ? fromBase64(text.asString()) : null;
  }

  /** A header of the response. */
  setHeader(name: string, value: string): HookError | null {
    return this.set(member("/response_headers/", name), value);
  }

  /** A handler's answer. */
  respond<T>(status: i32, data: T): HookError | null {
    return this.set("/status", status) || this.set("/data", data);
  }

  /** Sends text in place of JSON. The endpoint lists the type under `produces`. */
  respondText(contentType: string, text: string): HookError | null {
    return this.set("/response", Json.object().set("content_type", contentType).set("text", text));
  }

  /** Sends bytes in place of JSON. The endpoint lists the type under `produces`. */
  respondBytes(contentType: string, bytes: ArrayBuffer): HookError | null {
    return this.set("/response", Json.object().set("content_type", contentType).set("base64", toBase64(bytes)));
  }

  /** A handler's answer that leads elsewhere. The status is a 3xx, such as 303. */
  redirect(status: i32, url: string): HookError | null {
    return this.setHeader("location", url) || this.set("/status", status);
  }

  /** In a list's before hook: keeps only the rows that pass `filter` and every earlier one. */
  narrow(filter: Json): HookError | null {
    const earlier = this.get("/filter");
    const held = earlier.isAbsent || earlier.isNull ? Json.object() : earlier;

    if (conjoin(held, filter)) return this.set("/filter", held);
    return HookError.internal("a filter is an object, and its `or` is an array of filters");
  }

  /** The rows of a resource, inside the request's transaction. */
  records(resource: string): Records {
    return new Records(this.host, resource, Json.object());
  }

  /** Runs a statement declared under `queries`, and gives its rows. */
  query(name: string, params: Json[] = []): Result<Json[]> {
    return rows(this.host.query(name, Json.from(params)));
  }

  /** Queues a job that starts once the request has committed, and gives its id. */
  enqueue<T>(job: string, payload: T): Result<string> {
    return this.host.enqueue(job, Json.from(payload));
  }

  /** The same, for a job that is not due until `time`, which is RFC 3339, as `toISOString` writes it. */
  enqueueAt<T>(job: string, payload: T, time: string): Result<string> {
    return this.host.enqueueAt(job, Json.from(payload), time);
  }

  /** An Argon2id hash with a new salt. The host makes it, off the hook's clock. */
  hashPassword(password: string): Result<string> {
    return this.host.hashPassword(password);
  }

  /** Takes an Argon2 or a bcrypt hash. With null, it takes as long as with one, and is false. */
  verifyPassword(password: string, hash: string | null): Result<bool> {
    return this.host.verifyPassword(password, hash);
  }

  /** A token that this app accepts. `claims` has `sub`, and perhaps `role` or `roles`, `tenant_id`, and others. */
  signToken<T>(claims: T, seconds: u32): Result<string> {
    return this.host.signToken(Json.from(claims), seconds);
  }

  /** Here and in the next two, each value is a string or an `ArrayBuffer`, and null throws. */
  digest<T>(algorithm: Algorithm, data: T): Digest {
    return new Digest(this.host.digest(algorithm, bytesOf(data)));
  }

  hmac<K, T>(algorithm: Algorithm, key: K, data: T): Digest {
    return new Digest(this.host.hmac(algorithm, bytesOf(key), bytesOf(data)));
  }

  /** Takes the same time wherever the two differ. */
  constantTimeEqual<A, B>(a: A, b: B): bool {
    return this.host.equal(bytesOf(a), bytesOf(b));
  }

  /** Calls a granted origin. It is refused while the request holds a write transaction. */
  send(request: Request): Result<Response> {
    return this.host.send(request);
  }
}

function member(parent: string, key: string): string {
  return parent + key.replaceAll("~", "~0").replaceAll("/", "~1");
}

function optional(json: Json): string | null {
  return json.isString ? json.asString() : null;
}
