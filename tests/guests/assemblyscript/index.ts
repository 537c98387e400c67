// The scripted guest: see the README one folder up.

import { Context, Json } from "@tenter/assemblyscript";
import { perform } from "./steps";

export function before(ctx: Context): Error | null {
  return play(ctx, ctx.header("x-before"));
}

export function after(ctx: Context): Error | null {
  return play(ctx, ctx.header("x-after"));
}

export function handler(ctx: Context): Error | null {
  return play(ctx, ctx.header("x-handler"));
}

export function job(ctx: Context): Error | null {
  return play(ctx, ctx.input("script").stringOr("[]"));
}

function play(ctx: Context, script: string | null): Error | null {
  if (script === null) return null;
  const steps = Json.parse(script).value.asArray();
  for (let i = 0; i < steps.length; i++) {
    const error = perform(ctx, steps[i]);
    if (error) return error;
  }
  return null;
}
