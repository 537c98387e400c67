import { FieldError, HookError, Json } from "@tenter/assemblyscript";

/** The error for a case of the WIT variant, whose payload is `argument`. */
export function failure(tag: string, argument: Json): HookError {
  const message = argument.isString ? argument.asString() : null;
  if (tag == "not-found") return HookError.notFound(message);
  if (tag == "unauthorized") return HookError.unauthorized(message);
  if (tag == "forbidden") return HookError.forbidden(message);
  if (tag == "validation")
    return HookError.validation(argument.asArray().map<FieldError>((item: Json) => fieldError(item)));
  if (tag == "conflict") return HookError.conflict(argument.asString());
  if (tag == "rate-limited") return HookError.rateLimited(argument.i64Or(-1));
  if (tag == "bad-request") return HookError.badRequest(argument.asString());
  if (tag == "internal") return HookError.internal(argument.asString());
  return HookError.declared(
    argument.get("code").asString(),
    argument.get("details"),
    argument.get("message").stringOr(""),
  );
}

function fieldError(json: Json): FieldError {
  return new FieldError(json.get("field").asString(), json.get("code").asString(), json.get("message").asString());
}
