import type { Context } from "tenter-sdk";
import { showPosts } from "./shared";

export function show(ctx: Context): void {
  showPosts(ctx, ({ id, body }) => ({ id, body }));
}
