import * as sdk from "tenter-sdk";

/** The error for a case of the WIT `error`, and that case's payload. */
export function failure(tag: string, payload: unknown): sdk.TenterError {
  const message = (payload ?? undefined) as string | undefined;
  switch (tag) {
    case "bad-request":
      return new sdk.BadRequestError(message);
    case "unauthorized":
      return new sdk.UnauthorizedError(message);
    case "forbidden":
      return new sdk.ForbiddenError(message);
    case "not-found":
      return new sdk.NotFoundError(message);
    case "conflict":
      return new sdk.ConflictError(message);
    case "validation":
      return new sdk.ValidationError(payload as sdk.FieldError[]);
    case "rate-limited":
      return new sdk.RateLimitedError((payload ?? undefined) as number | undefined);
    case "internal":
      return new sdk.InternalServerError(message);
    case "declared": {
      const declared = payload as { code: string; message: string; details: object | null };
      return new sdk.DeclaredError(declared.code, declared.details, { message: declared.message });
    }
    default:
      throw new Error(`unknown tag ${tag}`);
  }
}
