// Percent-encoding. Each pattern matches what one part of a URL must escape.

import { natives } from "../natives.js";

export const OPAQUE = /[^ -~]+/g;
export const FRAGMENT = /(?:[^!-~]|["<>`])+/g;
export const QUERY = /(?:[^!-~]|["#<>])+/g;
export const SPECIAL_QUERY = /(?:[^!-~]|["#<>'])+/g;
export const PATH = /(?:[^!-~]|["#<>?^`{}])+/g;
export const USERINFO = /[^\w!$%&'()*+,.~-]+/g;
export const FORM = /[^\w *.-]+/g;

/** Escapes every character, those too that `encodeURIComponent` leaves. */
function escapeAll(text: string): string {
  return encodeURIComponent(text).replace(/[!'()~]/g, (character) => {
    return `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  });
}

/** `text` must be well formed. */
export function percentEncode(text: string, escaped: RegExp): string {
  return text.replace(escaped, escapeAll);
}

/** A stray `%` stays as it is, and bytes that are not UTF-8 become U+FFFD. */
export function percentDecode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) => {
    const bytes = Uint8Array.from(run.slice(1).split("%"), (hex) => parseInt(hex, 16));
    return natives.decodeUtf8(bytes);
  });
}
