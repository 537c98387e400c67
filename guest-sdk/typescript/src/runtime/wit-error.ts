// The WIT's `error` variant, to and from the error classes.

import * as errors from "../errors.js";
import { parseJson, stringifyJson } from "../json.js";

export type WitError =
  | { tag: "not-found" | "unauthorized" | "forbidden"; val?: string }
  | { tag: "conflict" | "internal" | "bad-request"; val: string }
  | { tag: "validation"; val: errors.FieldError[] }
  | { tag: "rate-limited"; val?: number }
  | { tag: "declared"; val: { code: string; message: string; details?: string } };

export function fromWit(error: WitError): errors.TenterError {
  switch (error.tag) {
    case "bad-request":
      return new errors.BadRequestError(error.val);
    case "unauthorized":
      return new errors.UnauthorizedError(error.val);
    case "forbidden":
      return new errors.ForbiddenError(error.val);
    case "not-found":
      return new errors.NotFoundError(error.val);
    case "conflict":
      return new errors.ConflictError(error.val);
    case "validation":
      return new errors.ValidationError(error.val);
    case "rate-limited":
      return new errors.RateLimitedError(error.val);
    case "internal":
      return new errors.InternalServerError(error.val);
    case "declared": {
      const { code, message, details } = error.val;
      return new errors.DeclaredError(code, parseJson<object>(details ?? "null"), { message });
    }
  }
}

/** Whole seconds that fit a `u32`, which would otherwise wrap. */
function seconds(value: number | undefined): number | undefined {
  const whole = Math.ceil(Number(value ?? NaN));
  return Number.isNaN(whole) ? undefined : Math.min(Math.max(whole, 0), 0xffff_ffff);
}

/** Plain JavaScript may leave a member out, which the bindings would report without naming it. */
function checked({ field, message, code }: errors.FieldError): errors.FieldError {
  if ([field, message, code].every((part) => typeof part === "string")) {
    return { field, message, code };
  }
  throw new TypeError("a field error needs `field`, `message` and `code`, each a string");
}

export function toWit(error: errors.TenterError): WitError {
  const { message } = error;
  // A default message is left to the host, which words it for the app's error format.
  const custom = (kind: { defaultMessage: string }) =>
    message === kind.defaultMessage ? undefined : message;

  if (error instanceof errors.BadRequestError) return { tag: "bad-request", val: message };
  if (error instanceof errors.ConflictError) return { tag: "conflict", val: message };
  if (error instanceof errors.UnauthorizedError) {
    return { tag: "unauthorized", val: custom(errors.UnauthorizedError) };
  }
  if (error instanceof errors.ForbiddenError) {
    return { tag: "forbidden", val: custom(errors.ForbiddenError) };
  }
  if (error instanceof errors.NotFoundError) {
    return { tag: "not-found", val: custom(errors.NotFoundError) };
  }
  if (error instanceof errors.ValidationError) {
    return { tag: "validation", val: error.details.map(checked) };
  }
  if (error instanceof errors.RateLimitedError) {
    return { tag: "rate-limited", val: seconds(error.retryAfter) };
  }
  if (error instanceof errors.DeclaredError) {
    const details = error.details === null ? undefined : stringifyJson(error.details);
    return { tag: "declared", val: { code: error.code, message, details } };
  }
  return { tag: "internal", val: message };
}
