import type { ListContext } from "tenter-sdk";

export function show(ctx: ListContext): void {
  const names = ctx.data.map((tag) => tag.name);
  ctx.set("/data", names);
}
