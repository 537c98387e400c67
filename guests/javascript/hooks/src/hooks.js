import { ValidationError } from "tenter-sdk";

/** @import { Context } from "tenter-sdk" */

/** @param {string} text */
const wordsOf = (text) => text.match(/\S+/g) ?? [];

/**
 * Before a note is stored: tidies its title, and gives it a slug.
 * @param {Context} ctx
 */
export function prepare(ctx) {
  if (typeof ctx.input.title !== "string") return;
  const words = wordsOf(ctx.input.title);
  if (words.length === 0) throw ValidationError.field("title", "blank", "must not be blank");
  ctx.input.title = words.join(" ");
  ctx.input.slug = words.join("-").toLowerCase();
}

/**
 * After a note is read: adds a member to the response.
 * @param {Context} ctx
 */
export function describe(ctx) {
  ctx.responseExtras.words = wordsOf(String(ctx.data.title)).length;
}
