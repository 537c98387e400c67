// The WIT's `error` variant, to and from the bridge's list of strings.

import type { FieldError } from "../errors.js";
import type { WitError } from "../runtime/wit-error.js";

export type ErrorList = [tag: WitError["tag"], ...payload: string[]];

function toFieldErrors(payload: string[]): FieldError[] {
  const errors: FieldError[] = [];
  for (let i = 0; i < payload.length; i += 3) {
    errors.push({ field: payload[i]!, message: payload[i + 1]!, code: payload[i + 2]! });
  }
  return errors;
}

export function fromList([tag, ...payload]: ErrorList): WitError {
  switch (tag) {
    case "validation":
      return { tag, val: toFieldErrors(payload) };
    case "rate-limited":
      return { tag, val: payload.length > 0 ? Number(payload[0]) : undefined };
    case "declared":
      return { tag, val: { code: payload[0]!, message: payload[1]!, details: payload[2] } };
    default:
      return { tag, val: payload[0]! };
  }
}

function payloadOf(error: WitError): (string | number | undefined)[] {
  switch (error.tag) {
    case "validation":
      return error.val.flatMap(({ field, message, code }) => [field, message, code]);
    case "declared":
      if (typeof error.val.code !== "string") throw new TypeError("an error's code is a string");
      return [error.val.code, error.val.message ?? "", error.val.details];
    default:
      return [error.val];
  }
}

export function toList(error: WitError): ErrorList {
  const payload = payloadOf(error).filter((item) => item !== undefined);
  return [error.tag, ...payload.map(String)];
}
