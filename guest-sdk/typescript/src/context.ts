import { type Bytes, fromBase64, toBase64, toBytes } from "./bytes.js";
import { Passwords, Tokens } from "./credentials.js";
import { Digests } from "./crypto.js";
import { Document } from "./document/document.js";
import { child } from "./document/pointer.js";
import { both, refuseUndefined } from "./filter.js";
import type { Host } from "./host.js";
import { type HttpOptions, HttpResponse, toRequest } from "./http.js";
import { parseJson, stringifyJson } from "./json.js";
import { createLog, type Log } from "./log.js";
import { type Condition, Records } from "./records.js";
import type { Fields, Job, Phase, Resources, User } from "./types.js";

/** A hook. It refuses a request by throwing a `TenterError`, and it may be `async`. */
export type Hook<Row = Fields> = (ctx: Context<Row>) => void | Promise<void>;

/** The context of an after hook on `list`, whose `data` is the rows. */
export type ListContext<Row = Fields> = Context<Row, Row[]>;

type Strings = Readonly<Record<string, string | undefined>>;
type ResponseHeaders = Record<string, string | string[] | undefined>;

/**
 * The request that a hook runs in. `input` and its like are used as ordinary objects, but a field
 * is fetched only when it is read.
 *
 * @typeParam Row The resource's row.
 * @typeParam Data What `data` holds, if not one row.
 * @typeParam Input What `input` holds, if not some of a row's fields.
 */
export class Context<Row = Fields, Data = Row, Input = Partial<Row>> {
  readonly #host: Host;
  readonly #document: Document;
  #log: Log | undefined;

  constructor(host: Host, document = new Document(host)) {
    this.#host = host;
    this.#document = document;
  }

  /** The body's fields, or a job's payload. Writable in a before hook. */
  get input(): Input {
    return this.#document.member("input").object() as Input;
  }

  set input(value: Input) {
    this.#document.member("input").setValue(value);
  }

  /** The row or rows to respond with. Null until an after hook, or until a handler sets it. */
  get data(): Data {
    return this.#document.member("data").value() as Data;
  }

  set data(value: Data) {
    this.#document.member("data").setValue(value);
  }

  /** On a route with `:id`, or in a job that subscribes to an update, the row before any change. */
  get existing(): Readonly<Row> | null {
    return this.#document.member("existing").value() as Readonly<Row> | null;
  }

  /** What the hooks of one request pass to each other. */
  get session(): Fields {
    return this.#document.member("session").object() as Fields;
  }

  set session(value: Fields) {
    this.#document.member("session").setValue(value);
  }

  /** Headers to add to the response. A list repeats the header. */
  get responseHeaders(): ResponseHeaders {
    return this.#document.member("response_headers").object() as ResponseHeaders;
  }

  set responseHeaders(value: ResponseHeaders) {
    this.#document.member("response_headers").setValue(value);
  }

  /** Members added to the response's `data`, and never stored. */
  get responseExtras(): Fields {
    return this.#document.member("response_extras").object() as Fields;
  }

  set responseExtras(value: Fields) {
    this.#document.member("response_extras").setValue(value);
  }

  /** A handler's status: 2xx, or 3xx with a `Location` header. */
  get status(): number | null {
    return this.get<number>("/status") ?? null;
  }

  set status(value: number | null) {
    this.set("/status", value ?? undefined);
  }

  /** This module's `config`. */
  get config(): Readonly<Fields> {
    return this.#document.member("config").object() as Readonly<Fields>;
  }

  /** The request's headers, by lower-case name. */
  get headers(): Strings {
    return this.#document.member("headers").object() as Strings;
  }

  /** The route's parameters, such as `id`. */
  get pathParams(): Strings {
    return this.#document.member("path_params").object() as Strings;
  }

  /** The parameters of the query string. Read those that `query` declares with `queryValues`. */
  get queryParams(): Strings {
    return this.queryValues<Strings>();
  }

  /** The body as it came, on an endpoint with `accepts`. Otherwise, or if it is not UTF-8, null. */
  get bodyText(): string | null {
    return this.get<string>("/body/text") ?? null;
  }

  /** The body as it came, on an endpoint with `accepts`. Otherwise null. */
  get bodyBytes(): Uint8Array | null {
    const base64 = this.get<string | null>("/body/base64");
    return typeof base64 === "string" ? fromBase64(base64) : null;
  }

  get user(): User | null {
    const user = this.get<Fields | null>("/user");
    if (!user) return null;

    // The context offers these two, and a `User` equals an object of its own three members.
    delete user.roles;
    delete user.claims;
    user.role ??= "";
    return user as unknown as User;
  }

  /** The caller's roles. An anonymous caller has none. */
  get roles(): readonly string[] {
    const roles = this.get<string[] | null>("/user/roles");
    if (roles) return roles;

    const role = this.get<string | null>("/user/role");
    return role ? [role] : [];
  }

  /** The payload of the caller's token. It is empty for an anonymous caller. */
  get claims(): Readonly<Fields> {
    return this.get<Fields | null>("/user/claims") ?? {};
  }

  get job(): Job | null {
    return this.get<Job>("/job") ?? null;
  }

  /** In a subscriber, the name of the event, such as `orders.created`. */
  get jobEvent(): string | null {
    return this.get<string>("/job/event") ?? null;
  }

  get tenantId(): string | null {
    return this.get<string>("/tenant_id") ?? null;
  }

  get requestId(): string {
    return this.get("/request_id") as string;
  }

  /** When the request began, in RFC 3339. */
  get now(): string {
    return this.get("/now") as string;
  }

  get phase(): Phase {
    return this.get("/phase") as Phase;
  }

  get resource(): string {
    return this.get("/resource") as string;
  }

  get action(): string {
    return this.get("/action") as string;
  }

  get method(): string {
    return this.get("/method") as string;
  }

  get path(): string {
    return this.get("/path") as string;
  }

  get log(): Log {
    return (this.#log ??= createLog(this.#host));
  }

  get passwords(): Passwords {
    return new Passwords(this.#host);
  }

  get tokens(): Tokens {
    return new Tokens(this.#host);
  }

  get crypto(): Digests {
    return new Digests(this.#host);
  }

  /** The query's parameters. Those that the endpoint declares have their types and defaults. */
  queryValues<Values = Fields>(): Readonly<Values> {
    return this.#document.member("query").object() as Values;
  }

  /** Whether `role` is one of the caller's roles. */
  hasRole(role: string): boolean {
    return this.roles.includes(role);
  }

  /** A copy of one claim of the caller's token, or `undefined` if it is absent. */
  claim<T = unknown>(name: string): T | undefined {
    return this.get<T>(child("/user/claims", name));
  }

  /** A header of the request, named in any case. */
  header(name: string): string | undefined {
    return this.get(child("/headers", name.toLowerCase()));
  }

  /** A copy of the value at a JSON Pointer, or `undefined` if it is absent. Only it is fetched. */
  get<T = unknown>(pointer: string): T | undefined {
    return this.#document.get(pointer) as T | undefined;
  }

  /** Writes a copy of the value at a JSON Pointer. `undefined` removes. */
  set(pointer: string, value: unknown): void {
    this.#document.set(pointer, value);
  }

  remove(pointer: string): void {
    this.#document.set(pointer, undefined);
  }

  /** A handler's answer. */
  respond(status: number, data: unknown): void {
    this.status = status;
    this.data = data as Data;
  }

  /** Sends text or bytes in place of JSON. The type must be one that the endpoint `produces`. */
  respondWith(contentType: string, body: Bytes): void {
    const content = typeof body === "string" ? { text: body } : { base64: toBase64(toBytes(body)) };
    this.set("/response", { content_type: contentType, ...content });
  }

  /** A handler's answer that leads elsewhere. */
  redirect(url: string | { href: string }, status = 303): void {
    this.set("/response_headers/location", typeof url === "string" ? url : url.href);
    this.status = status;
  }

  /** In a list's before hook, keeps only the rows that match, of those that earlier calls kept. */
  narrow(filter: Condition<Row>): void {
    refuseUndefined(filter);
    this.set("/filter", both(this.get<Fields | null>("/filter") ?? {}, filter));
  }

  /** The rows of a resource, inside the request's transaction. */
  records<Name extends keyof Resources>(resource: Name): Records<Resources[Name]>;
  records<Other = Fields>(resource: string): Records<Other>;
  records(resource: string): unknown {
    return new Records(this.#host, resource);
  }

  /** Runs a statement declared under `queries`, and gives its rows. */
  query<Result = Fields>(name: string, params: readonly unknown[] = []): Result[] {
    return parseJson(this.#host.query(name, stringifyJson(params)));
  }

  /** Queues a job that starts once the request has committed, and gives its id. */
  enqueue(job: string, payload: unknown = {}): string {
    return this.#host.enqueue(job, stringifyJson(payload));
  }

  /** The same, for a job that is not due until `time`. A string is in RFC 3339. */
  enqueueAt(job: string, payload: unknown, time: Date | string): string {
    const text = typeof time === "string" ? time : time.toISOString();
    return this.#host.enqueueAt(job, stringifyJson(payload), text);
  }

  /** Calls a granted origin. It is refused while the request holds a write transaction. */
  send(url: string | { href: string }, options: HttpOptions = {}): HttpResponse {
    const request = toRequest(typeof url === "string" ? url : url.href, options);
    return new HttpResponse(this.#host.send(request));
  }
}
