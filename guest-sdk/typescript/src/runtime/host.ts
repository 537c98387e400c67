import * as context from "tenter:controller/context@1.1.0";
import * as crypto from "tenter:controller/crypto@1.1.0";
import * as http from "tenter:controller/http@1.1.0";
import * as jobs from "tenter:controller/jobs@1.1.0";
import * as log from "tenter:controller/log@1.1.0";
import * as passwords from "tenter:controller/passwords@1.1.0";
import * as records from "tenter:controller/records@1.1.0";
import * as tokens from "tenter:controller/tokens@1.1.0";

import type { DigestAlgorithm } from "../crypto.js";
import { isContainer } from "../document/pointer.js";
import type { Host, HostRequest, HostResponse } from "../host.js";
import type { Level } from "../log.js";
import { fromWit, type WitError } from "./wit-error.js";

/** The real host, for one call of a hook. */
export class WasmHost implements Host {
  #open = true;

  /** The instance may go on to another request, which a context kept from this one must not touch. */
  close(): void {
    this.#open = false;
  }

  #call<Args extends unknown[], T>(imported: (...args: Args) => T, ...args: Args): T {
    if (!this.#open) {
      const message = "a context was used after its hook had ended: is an `await` missing?";
      // A promise that nothing awaits would swallow the exception.
      log.write("error", message);
      throw new Error(message);
    }
    try {
      return imported(...args);
    } catch (error) {
      if (!isContainer(error)) throw error;
      // The bindings have a realm of their own, so their errors are not instances of our `Error`.
      const { payload, message } = error as { payload?: WitError; message?: string };
      throw payload ? fromWit(payload) : new Error(message);
    }
  }

  read(pointer: string): string | undefined {
    return this.#call(context.get, pointer);
  }

  write(pointer: string, json: string | undefined): void {
    this.#call(context.set, pointer, json);
  }

  get(resource: string, id: string): string {
    return this.#call(records.get, resource, id);
  }

  find(resource: string, query: string): string {
    return this.#call(records.find, resource, query);
  }

  count(resource: string, query: string): bigint {
    return this.#call(records.count, resource, query);
  }

  create(resource: string, body: string): string {
    return this.#call(records.create, resource, body);
  }

  update(resource: string, id: string, body: string): string {
    return this.#call(records.update, resource, id, body);
  }

  delete(resource: string, id: string): void {
    this.#call(records.delete, resource, id);
  }

  query(name: string, params: string): string {
    return this.#call(records.query, name, params);
  }

  enqueue(name: string, payload: string): string {
    return this.#call(jobs.enqueue, name, payload);
  }

  enqueueAt(name: string, payload: string, time: string): string {
    return this.#call(jobs.enqueueAt, name, payload, time);
  }

  send(request: HostRequest): HostResponse {
    return this.#call(http.send, request);
  }

  log(level: Level, message: string): void {
    this.#call(log.write, level, message);
  }

  hashPassword(password: string): string {
    return this.#call(passwords.hash, password);
  }

  verifyPassword(password: string, hash: string | undefined): boolean {
    return this.#call(passwords.verify, password, hash);
  }

  signToken(claims: string, seconds: number): string {
    return this.#call(tokens.sign, claims, seconds);
  }

  // The copy is an instance of our realm's `Uint8Array`, here and in `hmac`.
  digest(algorithm: DigestAlgorithm, data: Uint8Array): Uint8Array {
    return new Uint8Array(this.#call(crypto.digest, algorithm, data));
  }

  hmac(algorithm: DigestAlgorithm, key: Uint8Array, data: Uint8Array): Uint8Array {
    return new Uint8Array(this.#call(crypto.hmac, algorithm, key, data));
  }

  equal(a: Uint8Array, b: Uint8Array): boolean {
    return this.#call(crypto.equal, a, b);
  }
}
