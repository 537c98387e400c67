import { Algorithm } from "./crypto";
import { HookError } from "./error";
import { Request, Response } from "./http";
import { Json } from "./json/value";
import { Result } from "./result";

/** The world's imports, as the real host and a unit test's fake both supply them. */
export interface Host {
  get(pointer: string): Json;
  /** An absent value removes. */
  set(pointer: string, value: Json): HookError | null;
  record(resource: string, id: string): Result<Json>;
  find(resource: string, query: Json): Result<Json>;
  count(resource: string, query: Json): Result<i64>;
  create(resource: string, body: Json): Result<Json>;
  update(resource: string, id: string, body: Json): Result<Json>;
  delete(resource: string, id: string): HookError | null;
  query(name: string, params: Json): Result<Json>;
  enqueue(name: string, payload: Json): Result<string>;
  enqueueAt(name: string, payload: Json, time: string): Result<string>;
  send(request: Request): Result<Response>;
  hashPassword(password: string): Result<string>;
  verifyPassword(password: string, hash: string | null): Result<bool>;
  signToken(claims: Json, seconds: u32): Result<string>;
  digest(algorithm: Algorithm, data: ArrayBuffer): ArrayBuffer;
  hmac(algorithm: Algorithm, key: ArrayBuffer, data: ArrayBuffer): ArrayBuffer;
  equal(a: ArrayBuffer, b: ArrayBuffer): bool;
}
