import type { Fields } from "./types.js";

export interface FieldError {
  field: string;
  message: string;
  code: string;
}

/** What a hook throws to refuse a request, and what the host's calls throw. */
export abstract class TenterError extends Error {
  /** The code that a client would see. */
  abstract readonly code: string;
  /** The field errors of a validation error, the object of a declared one, else null. */
  readonly details: FieldError[] | Fields | null = null;

  /** The first of these in `error`: itself, its `cause`, or one that an `AggregateError` holds. */
  static find(error: unknown): TenterError | undefined {
    // A set is iterated as it grows, and holds each error once even if the causes form a ring.
    const errors = new Set([error]);
    for (const next of errors) {
      if (next instanceof TenterError) return next;
      if (next instanceof Error) errors.add(next.cause);
      if (next instanceof AggregateError) next.errors.forEach((inner) => errors.add(inner));
    }
    return undefined;
  }
}

/** 400. */
export class BadRequestError extends TenterError {
  override name = "BadRequestError";
  readonly code = "BAD_REQUEST";
}

/** 401. */
export class UnauthorizedError extends TenterError {
  override name = "UnauthorizedError";
  readonly code = "UNAUTHORIZED";
  static readonly defaultMessage = "Unauthorized";

  constructor(message?: string, options?: ErrorOptions) {
    super(message ?? UnauthorizedError.defaultMessage, options);
  }
}

/** 403. */
export class ForbiddenError extends TenterError {
  override name = "ForbiddenError";
  readonly code = "FORBIDDEN";
  static readonly defaultMessage = "Forbidden";

  constructor(message?: string, options?: ErrorOptions) {
    super(message ?? ForbiddenError.defaultMessage, options);
  }
}

/** 404. */
export class NotFoundError extends TenterError {
  override name = "NotFoundError";
  readonly code = "NOT_FOUND";
  static readonly defaultMessage = "Resource not found";

  constructor(message?: string, options?: ErrorOptions) {
    super(message ?? NotFoundError.defaultMessage, options);
  }
}

/** 409. */
export class ConflictError extends TenterError {
  override name = "ConflictError";
  readonly code = "CONFLICT";
}

/** 422. */
export class ValidationError extends TenterError {
  override name = "ValidationError";
  readonly code = "VALIDATION_ERROR";

  constructor(
    override readonly details: FieldError[],
    options?: ErrorOptions,
  ) {
    super("Validation failed", options);
  }

  /** A validation error on one field. */
  static field(field: string, code: string, message: string): ValidationError {
    return new ValidationError([{ field, message, code }]);
  }
}

/** 429. */
export class RateLimitedError extends TenterError {
  override name = "RateLimitedError";
  readonly code = "RATE_LIMITED";

  /** @param retryAfter The seconds to send as `Retry-After`, rounded up. */
  constructor(
    readonly retryAfter?: number,
    options?: ErrorOptions,
  ) {
    super("Rate limit exceeded", options);
  }
}

/** 500. The message is for the log. */
export class InternalServerError extends TenterError {
  override name = "InternalServerError";
  readonly code = "INTERNAL_ERROR";
}

/** An error that the app declares under `errors`. With no `message` it takes the declared one. */
export class DeclaredError extends TenterError {
  override name = "DeclaredError";
  override readonly details: Fields | null;

  constructor(
    readonly code: string,
    details?: object | null,
    options?: ErrorOptions & { message?: string },
  ) {
    super(options?.message, options);
    this.details = (details ?? null) as Fields | null;
  }
}
