import type { Context } from "tenter-sdk";

/** The benchmark's hook, in TypeScript. */
export function normalize(ctx: Context<{ email: string }>): void {
  ctx.input.email = (ctx.input.email ?? "").toLowerCase();
}
