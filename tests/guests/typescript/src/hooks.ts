// The scripted guest: see the README in tests/guests.

import { type Context, parseJson } from "tenter-sdk";

import { perform, type Step } from "./steps.js";

function play(ctx: Context, script = "[]"): void {
  for (const step of parseJson<Step[]>(script)) perform(ctx, step);
}

export const before = (ctx: Context) => play(ctx, ctx.header("x-before"));
export const handler = (ctx: Context) => play(ctx, ctx.header("x-handler"));
export const job = (ctx: Context<{ script: string }>) => play(ctx, ctx.input.script);

/** Async, so that the suite holds both kinds of hook to the same responses. */
export async function after(ctx: Context): Promise<void> {
  play(ctx, await Promise.resolve(ctx.headers["x-after"]));
}
