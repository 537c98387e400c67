import { type Context, ValidationError } from "tenter-sdk";

export interface Note {
  id: string;
  title: string;
  slug: string | null;
  created_at: string;
}

const wordsOf = (text: string) => text.match(/\S+/g) ?? [];

/** Before a note is stored: tidies its title, and gives it a slug. */
export function prepare(ctx: Context<Note>): void {
  if (typeof ctx.input.title !== "string") return;
  const words = wordsOf(ctx.input.title);
  if (words.length === 0) throw ValidationError.field("title", "blank", "must not be blank");
  ctx.input.title = words.join(" ");
  ctx.input.slug = words.join("-").toLowerCase();
}

/** After a note is read: adds a member to the response. */
export function describe(ctx: Context<Note>): void {
  ctx.responseExtras.words = wordsOf(ctx.data.title).length;
}
