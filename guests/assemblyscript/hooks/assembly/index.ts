// Each function that this file exports is a hook.

import { Context, HookError } from "@tenter/assemblyscript";

/** Before a note is stored: tidies its title, and gives it a slug. */
export function prepare(ctx: Context): Error | null {
  const title = ctx.input("title");
  if (!title.isString) return null;
  const words = wordsOf(title.asString());
  if (words.length == 0) return HookError.field("title", "blank", "must not be blank");
  return ctx.setInput("title", words.join(" ")) || ctx.setInput("slug", words.join("-").toLowerCase());
}

/** After a note is read: adds a member to the response. */
export function describe(ctx: Context): Error | null {
  return ctx.setExtra("words", wordsOf(ctx.data("title").stringOr("")).length);
}

/** AssemblyScript has no regular expressions, but `trim` knows what white space is. */
function wordsOf(text: string): string[] {
  const spaced = text.split("").map<string>((unit: string) => (unit.trim() == "" ? " " : unit));
  return spaced
    .join("")
    .split(" ")
    .filter((word: string) => word != "");
}
