import type { DigestAlgorithm } from "./crypto.js";
import type { Level } from "./log.js";

export interface HostRequest {
  method: string;
  url: string;
  headers: [string, string][];
  body: Uint8Array;
}

export interface HostResponse {
  status: number;
  headers: [string, string][];
  body: Uint8Array;
}

/** The imports of the WIT world. Values are JSON text, and a failure throws a `TenterError`. */
export interface Host {
  read(pointer: string): string | undefined;
  write(pointer: string, json: string | undefined): void;
  get(resource: string, id: string): string;
  find(resource: string, query: string): string;
  count(resource: string, query: string): bigint;
  create(resource: string, body: string): string;
  update(resource: string, id: string, body: string): string;
  delete(resource: string, id: string): void;
  query(name: string, params: string): string;
  enqueue(name: string, payload: string): string;
  enqueueAt(name: string, payload: string, time: string): string;
  send(request: HostRequest): HostResponse;
  log(level: Level, message: string): void;
  hashPassword(password: string): string;
  verifyPassword(password: string, hash: string | undefined): boolean;
  signToken(claims: string, seconds: number): string;
  digest(algorithm: DigestAlgorithm, data: Uint8Array): Uint8Array;
  hmac(algorithm: DigestAlgorithm, key: Uint8Array, data: Uint8Array): Uint8Array;
  equal(a: Uint8Array, b: Uint8Array): boolean;
}
