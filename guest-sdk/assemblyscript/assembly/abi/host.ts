import { Algorithm } from "../crypto";
import { HookError } from "../error";
import { Host } from "../host";
import { Header, Request, Response } from "../http";
import { Json } from "../json/value";
import { Result } from "../result";
import { loadError } from "./errors";
import * as imports from "./imports";
import {
  PAYLOAD,
  SPAN,
  Span,
  loadBytes,
  loadOptionalString,
  loadSpan,
  loadString,
  lowerBytes,
  lowerString,
  newList,
  storeString,
} from "./memory";

/** Where every import writes its result. The largest is `result<u64, error>`. */
const OUT = memory.data(40, 8);
/** Where the payload of that result starts. */
const WIDE_PAYLOAD: usize = 8;
const HEADER: usize = 2 * SPAN;

export class WasmHost implements Host {
  get(pointer: string): Json {
    const path = lowerString(pointer);
    imports.contextGet(path.start, path.length, OUT);
    const text = loadOptionalString(OUT);
    return text !== null ? Json.parse(text).value : Json.ABSENT;
  }

  set(pointer: string, value: Json): HookError | null {
    const path = lowerString(pointer);
    const json = lowerJson(value);
    imports.contextSet(path.start, path.length, !value.isAbsent, json.start, json.length, OUT);
    return failure();
  }

  record(resource: string, id: string): Result<Json> {
    const name = lowerString(resource);
    const key = lowerString(id);
    imports.recordsGet(name.start, name.length, key.start, key.length, OUT);
    return jsonResult();
  }

  find(resource: string, query: Json): Result<Json> {
    const name = lowerString(resource);
    const json = lowerJson(query);
    imports.recordsFind(name.start, name.length, json.start, json.length, OUT);
    return jsonResult();
  }

  count(resource: string, query: Json): Result<i64> {
    const name = lowerString(resource);
    const json = lowerJson(query);
    imports.recordsCount(name.start, name.length, json.start, json.length, OUT);
    const error = failure(WIDE_PAYLOAD);
    return error ? Result.failure<i64>(error) : Result.of(load<i64>(OUT + WIDE_PAYLOAD));
  }

  create(resource: string, body: Json): Result<Json> {
    const name = lowerString(resource);
    const json = lowerJson(body);
    imports.recordsCreate(name.start, name.length, json.start, json.length, OUT);
    return jsonResult();
  }

  update(resource: string, id: string, body: Json): Result<Json> {
    const name = lowerString(resource);
    const key = lowerString(id);
    const json = lowerJson(body);
    imports.recordsUpdate(name.start, name.length, key.start, key.length, json.start, json.length, OUT);
    return jsonResult();
  }

  delete(resource: string, id: string): HookError | null {
    const name = lowerString(resource);
    const key = lowerString(id);
    imports.recordsDelete(name.start, name.length, key.start, key.length, OUT);
    return failure();
  }

  query(statement: string, params: Json): Result<Json> {
    const name = lowerString(statement);
    const json = lowerJson(params);
    imports.recordsQuery(name.start, name.length, json.start, json.length, OUT);
    return jsonResult();
  }

  enqueue(job: string, payload: Json): Result<string> {
    const name = lowerString(job);
    const json = lowerJson(payload);
    imports.jobsEnqueue(name.start, name.length, json.start, json.length, OUT);
    return stringResult();
  }

  enqueueAt(job: string, payload: Json, time: string): Result<string> {
    const name = lowerString(job);
    const json = lowerJson(payload);
    const due = lowerString(time);
    imports.jobsEnqueueAt(name.start, name.length, json.start, json.length, due.start, due.length, OUT);
    return stringResult();
  }

  send(request: Request): Result<Response> {
    const method = lowerString(request.method);
    const url = lowerString(request.url);
    const headers = lowerHeaders(request.headers);
    const body = lowerBytes(request.body);
    imports.httpSend(
      method.start,
      method.length,
      url.start,
      url.length,
      headers.start,
      headers.length,
      body.start,
      body.length,
      OUT,
    );
    const error = failure();
    return error ? Result.failure<Response>(error) : Result.of(loadResponse(OUT + PAYLOAD));
  }

  hashPassword(password: string): Result<string> {
    const text = lowerString(password);
    imports.passwordsHash(text.start, text.length, OUT);
    return stringResult();
  }

  verifyPassword(password: string, hash: string | null): Result<bool> {
    const text = lowerString(password);
    const stored = lowerString(hash !== null ? hash : "");
    imports.passwordsVerify(text.start, text.length, hash !== null, stored.start, stored.length, OUT);
    const error = failure();
    return error ? Result.failure<bool>(error) : Result.of(load<u8>(OUT + PAYLOAD) != 0);
  }

  signToken(claims: Json, seconds: u32): Result<string> {
    const json = lowerJson(claims);
    imports.tokensSign(json.start, json.length, seconds, OUT);
    return stringResult();
  }

  digest(algorithm: Algorithm, data: ArrayBuffer): ArrayBuffer {
    const message = lowerBytes(data);
    imports.cryptoDigest(algorithm, message.start, message.length, OUT);
    return loadBytes(OUT);
  }

  hmac(algorithm: Algorithm, key: ArrayBuffer, data: ArrayBuffer): ArrayBuffer {
    const secret = lowerBytes(key);
    const message = lowerBytes(data);
    imports.cryptoHmac(algorithm, secret.start, secret.length, message.start, message.length, OUT);
    return loadBytes(OUT);
  }

  equal(a: ArrayBuffer, b: ArrayBuffer): bool {
    const first = lowerBytes(a);
    const second = lowerBytes(b);
    return imports.cryptoEqual(first.start, first.length, second.start, second.length);
  }
}

function failure(payload: usize = PAYLOAD): HookError | null {
  return load<u8>(OUT) ? loadError(OUT + payload) : null;
}

function stringResult(): Result<string> {
  const error = failure();
  return error ? Result.failure<string>(error) : Result.of(loadString(OUT + PAYLOAD));
}

function jsonResult(): Result<Json> {
  const error = failure();
  return error ? Result.failure<Json>(error) : Json.parse(loadString(OUT + PAYLOAD));
}

function lowerJson(json: Json): Span {
  return lowerString(json.toString());
}

function lowerHeaders(headers: Header[]): Span {
  const list = newList(headers.length, HEADER);
  for (let i = 0, at = list.start; i < list.length; i++, at += HEADER) {
    storeString(at, headers[i].name);
    storeString(at + SPAN, headers[i].value);
  }
  return list;
}

/** A 16-bit status, padding to four bytes, the headers and the body. */
function loadResponse(response: usize): Response {
  const list = loadSpan(response + 4);
  const headers: Header[] = [];
  for (let i = 0, at = list.start; i < list.length; i++, at += HEADER) {
    headers.push(new Header(loadString(at), loadString(at + SPAN)));
  }
  return new Response(load<u16>(response), headers, loadBytes(response + 4 + SPAN));
}
