import {
  type Claims,
  type Context,
  type DigestAlgorithm,
  type Fields,
  type Id,
  type Integer,
  type Level,
  type Query,
  TenterError,
  UnauthorizedError,
} from "tenter-sdk";

import { failure } from "./failures.js";

export type Step = [verb: string, ...args: unknown[]];
type Verbs = Record<string, (ctx: Context, ...args: never[]) => unknown>;

let calls = 0;

const recurse = (depth: number): number => recurse(depth + 1) + 1;

/** The steps whose result is written at their last argument. */
const results: Verbs = {
  copy(ctx, from: string) {
    const value = ctx.get(from);
    return value === undefined ? "absent" : value;
  },
  add: (ctx, from: string, n: Integer) => BigInt(ctx.get<Integer>(from)!) + BigInt(n),
  // Each surrogate pair becomes one unit. Iterating a long string takes too long in an interpreter.
  measure: (ctx, from: string) => ctx.get<string>(from)!.replace(/[\ud800-\udbff]./g, "_").length,
  random: () => String(Math.random()),
  clock: () => Math.floor(Date.now() / 1000),
  calls: () => ++calls,
  get: (ctx, resource: string, id: Id) => ctx.records(resource).get(id),
  find: (ctx, resource: string, query: Query) => ctx.records(resource).find(query),
  count: (ctx, resource: string, query: Query) => ctx.records(resource).count(query),
  create: (ctx, resource: string, body: Fields) => ctx.records(resource).create(body),
  update: (ctx, resource: string, id: Id, body: Fields) => ctx.records(resource).update(id, body),
  query: (ctx, name: string, params: unknown[]) => ctx.query(name, params),
  enqueue: (ctx, name: string, payload: unknown) => ctx.enqueue(name, payload),
  enqueue_at: (ctx, name: string, payload: unknown, time: string) =>
    ctx.enqueueAt(name, payload, new Date(time)),
  hash: (ctx, password: string) => ctx.passwords.hash(password),
  verify: (ctx, password: string, hash: string | null) => ctx.passwords.verify(password, hash),
  sign: (ctx, claims: Claims, seconds: number) => ctx.tokens.sign(claims, seconds),
  digest: (ctx, algorithm: DigestAlgorithm, text: string) => ctx.crypto.digestHex(algorithm, text),
  send(ctx, method: string, url: string, headers: Record<string, string>, body: string) {
    const response = ctx.send(url, { method, headers, body });
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body: response.text(),
    };
  },
};

const actions: Verbs = {
  set: (ctx, to: string, value: unknown) => ctx.set(to, value),
  remove: (ctx, to: string) => ctx.remove(to),
  delete: (ctx, resource: string, id: Id) => ctx.records(resource).delete(id),
  log: (ctx, level: Level, text: string) => ctx.log[level](text),
  print: (_ctx, text: string) => console.log(text),
  webhook(ctx, key: string, from: string) {
    const expected = ctx.crypto.hmacHex("sha256", key, ctx.bodyBytes ?? "");
    if (!ctx.crypto.equal(expected, ctx.get<string>(from) ?? "")) throw new UnauthorizedError();
  },
  narrow: (ctx, filter: Fields) => ctx.narrow(filter),
  echo: (ctx, contentType: string) => ctx.respondWith(contentType, ctx.bodyBytes ?? ""),
  redirect: (ctx, url: string) => ctx.redirect(url),
  fail(_ctx, tag: string, payload: unknown) {
    throw failure(tag, payload);
  },
  wrap(_ctx, tag: string, payload: unknown) {
    throw new Error("wrapped", { cause: failure(tag, payload) });
  },
  throw(_ctx, text: string) {
    throw new Error(text);
  },
  try(ctx, step: Step, to: string) {
    try {
      perform(ctx, step);
    } catch (thrown) {
      const error = TenterError.find(thrown);
      if (!error) throw thrown;
      ctx.set(to, { code: error.code, message: error.message, details: error.details });
    }
  },
  spin() {
    for (;;);
  },
  recurse: () => recurse(0),
  grow() {
    for (const kept = []; ;) kept.push(new Uint8Array(1 << 20).fill(1));
  },
};

export function perform(ctx: Context, [verb, ...args]: Step): void {
  if (verb in results) ctx.set(args.at(-1) as string, results[verb](ctx, ...(args as never[])));
  else if (verb in actions) actions[verb](ctx, ...(args as never[]));
  else throw new Error(`unknown step ${verb}`);
}
