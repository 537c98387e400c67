/**
 * Write Tenter hooks in TypeScript or JavaScript. Each function that a module exports is a hook,
 * and `tenter-build` makes the module a WebAssembly component.
 *
 * ```ts
 * export function normalize(ctx: Context<{ email: string }>): void {
 *   if (ctx.input.email?.endsWith("@example.org")) throw new ConflictError("that domain is taken");
 *   ctx.input.email = ctx.input.email?.toLowerCase();
 * }
 * ```
 *
 * @module
 */

export type { Bytes } from "./bytes.js";
export type { Context, Hook, ListContext } from "./context.js";
export type { Claims, Passwords, Tokens } from "./credentials.js";
export type { DigestAlgorithm, Digests } from "./crypto.js";
export * from "./errors.js";
export type { HttpOptions, HttpResponse } from "./http.js";
export { parseJson, stringifyJson } from "./json.js";
export type { Level, Log } from "./log.js";
export type { Comparison, Condition, Filter, Id, Key, Query, Records } from "./records.js";
export type { Fields, Integer, Job, Phase, Resources, User } from "./types.js";
