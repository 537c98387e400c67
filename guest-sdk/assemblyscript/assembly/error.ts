import { Json } from "./json/value";

/** The cases of `error` in controller.wit, in its order. */
export enum Tag {
  NotFound,
  Unauthorized,
  Forbidden,
  Validation,
  Conflict,
  RateLimited,
  Internal,
  BadRequest,
  Declared,
}

export class FieldError {
  constructor(
    readonly field: string,
    readonly code: string,
    readonly message: string,
  ) {}

  toJSON(): Json {
    return Json.object().set("field", this.field).set("message", this.message).set("code", this.code);
  }
}

/** What a hook fails with, and what the host's calls fail with. Return it: a `throw` is a crash. */
export class HookError extends Error {
  /** The field errors of a validation error, the object of a declared one, else null. */
  details: Json = Json.NULL;
  /** The seconds to send as `Retry-After` with a 429; negative for none. */
  retryAfter: i64 = -1;
  /** @internal The text that stands in for the default message, which the host words by error format. */
  standIn: string | null = null;

  private constructor(
    readonly tag: Tag,
    /** The code that a client would see. */
    readonly code: string,
    message: string,
  ) {
    super(message);
    this.name = "HookError";
  }

  /** 400. */
  static badRequest(message: string): HookError {
    return new HookError(Tag.BadRequest, "BAD_REQUEST", message);
  }

  /** 401. The message, if any, replaces the default one; likewise for 403 and 404. */
  static unauthorized(message: string | null = null): HookError {
    return new HookError(Tag.Unauthorized, "UNAUTHORIZED", "Unauthorized").reworded(message);
  }

  /** 403. */
  static forbidden(message: string | null = null): HookError {
    return new HookError(Tag.Forbidden, "FORBIDDEN", "Forbidden").reworded(message);
  }

  /** 404. */
  static notFound(message: string | null = null): HookError {
    return new HookError(Tag.NotFound, "NOT_FOUND", "Resource not found").reworded(message);
  }

  /** 409. */
  static conflict(message: string): HookError {
    return new HookError(Tag.Conflict, "CONFLICT", message);
  }

  /** 422, on one field. */
  static field(field: string, code: string, message: string): HookError {
    return HookError.validation([new FieldError(field, code, message)]);
  }

  /** 422. */
  static validation(fields: FieldError[]): HookError {
    const error = new HookError(Tag.Validation, "VALIDATION_ERROR", "Validation failed");
    error.details = Json.from(fields);
    return error;
  }

  /** 429, with the seconds to send as `Retry-After`. */
  static rateLimited(retryAfter: i64 = -1): HookError {
    const error = new HookError(Tag.RateLimited, "RATE_LIMITED", "Rate limit exceeded");
    error.retryAfter = retryAfter;
    return error;
  }

  /** 500. The message is for the log. */
  static internal(message: string): HookError {
    return new HookError(Tag.Internal, "INTERNAL_ERROR", message);
  }

  /** An error that the app declares under `errors`. An empty message takes the declared one. */
  static declared(code: string, details: Json = Json.NULL, message: string = ""): HookError {
    const error = new HookError(Tag.Declared, code, message);
    error.details = details.isAbsent ? Json.NULL : details;
    return error;
  }

  /** The `HookError` among `error` and its causes, or else an internal one that tells of them all. */
  static find(error: Error): HookError {
    let inner = error;
    while (inner instanceof WrappedError) inner = (inner as WrappedError).cause;
    return inner instanceof HookError ? (inner as HookError) : HookError.internal(error.toString());
  }

  toJSON(): Json {
    return Json.object().set("code", this.code).set("message", this.message).set("details", this.details);
  }

  toString(): string {
    return `${this.code}: ${this.message}`;
  }

  private reworded(message: string | null): HookError {
    if (message === null) this.standIn = this.message;
    else this.message = message;
    return this;
  }
}

/** An error with a cause, which AssemblyScript's own `Error` lacks. It may be extended. */
export class WrappedError extends Error {
  constructor(
    message: string,
    readonly cause: Error,
  ) {
    super(message);
  }

  toString(): string {
    return `${this.message}: ${this.cause.toString()}`;
  }
}
