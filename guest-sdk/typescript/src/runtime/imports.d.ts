// The modules that componentize-js makes of the WIT's imports. A function that fails throws an
// `Error` whose `payload` is the WIT error.

declare module "tenter:controller/context@1.1.0" {
  export function get(pointer: string): string | undefined;
  export function set(pointer: string, json: string | undefined): void;
}

declare module "tenter:controller/records@1.1.0" {
  export function get(resource: string, id: string): string;
  export function find(resource: string, query: string): string;
  export function count(resource: string, query: string): bigint;
  export function create(resource: string, body: string): string;
  export function update(resource: string, id: string, body: string): string;
  export function query(name: string, params: string): string;
  function remove(resource: string, id: string): void;
  export { remove as delete };
}

declare module "tenter:controller/jobs@1.1.0" {
  export function enqueue(name: string, payload: string): string;
  export function enqueueAt(name: string, payload: string, time: string): string;
}

declare module "tenter:controller/http@1.1.0" {
  export const send: import("../host.js").Host["send"];
}

declare module "tenter:controller/log@1.1.0" {
  export const write: import("../host.js").Host["log"];
}

declare module "tenter:controller/passwords@1.1.0" {
  export function hash(password: string): string;
  export function verify(password: string, hash: string | undefined): boolean;
}

declare module "tenter:controller/tokens@1.1.0" {
  export function sign(claims: string, seconds: number): string;
}

declare module "tenter:controller/crypto@1.1.0" {
  export const digest: import("../host.js").Host["digest"];
  export const hmac: import("../host.js").Host["hmac"];
  export const equal: import("../host.js").Host["equal"];
}
