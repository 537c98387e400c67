import { HookError } from "./error";

/** A value, or the error that came in its place. */
export class Result<T> {
  private constructor(
    private readonly held: T,
    readonly error: HookError | null,
  ) {}

  static of<T>(value: T): Result<T> {
    return new Result<T>(value, null);
  }

  static failure<T>(error: HookError): Result<T> {
    if (isReference<T>()) return new Result<T>(changetype<T>(0), error);
    else return new Result<T>(0 as T, error);
  }

  /** Throws if there is an error, so look at `error` first unless a crash is what it deserves. */
  get value(): T {
    const error = this.error;
    if (error) throw new Error(`read the value of a call that failed with ${error.toString()}`);
    return this.held;
  }

  valueOr(fallback: T): T {
    return this.error ? fallback : this.held;
  }
}
