// The variant `error` in memory.

import { FieldError, HookError, Tag } from "../error";
import { Json } from "../json/value";
import {
  PAYLOAD,
  SPAN,
  Span,
  loadOptionalString,
  loadSpan,
  loadString,
  newList,
  storeOptionalString,
  storeString,
} from "./memory";

const FIELD_ERROR: usize = 3 * SPAN;

export function loadError(at: usize): HookError {
  const payload = at + PAYLOAD;
  switch (load<u8>(at) as Tag) {
    case Tag.NotFound:
      return HookError.notFound(loadOptionalString(payload));
    case Tag.Unauthorized:
      return HookError.unauthorized(loadOptionalString(payload));
    case Tag.Forbidden:
      return HookError.forbidden(loadOptionalString(payload));
    case Tag.Validation:
      return HookError.validation(liftFields(loadSpan(payload)));
    case Tag.Conflict:
      return HookError.conflict(loadString(payload));
    case Tag.RateLimited:
      return HookError.rateLimited(load<u8>(payload) ? (load<u32>(payload + PAYLOAD) as i64) : -1);
    case Tag.BadRequest:
      return HookError.badRequest(loadString(payload));
    case Tag.Declared: {
      const text = loadOptionalString(payload + 2 * SPAN);
      const details = text !== null ? Json.parse(text).value : Json.NULL;
      return HookError.declared(loadString(payload), details, loadString(payload + SPAN));
    }
    default:
      return HookError.internal(loadString(payload));
  }
}

export function storeError(at: usize, error: HookError): void {
  const payload = at + PAYLOAD;
  store<u8>(at, error.tag);
  switch (error.tag) {
    case Tag.NotFound:
    case Tag.Unauthorized:
    case Tag.Forbidden:
      storeOptionalString(payload, error.standIn == error.message ? null : error.message);
      break;
    case Tag.Validation:
      lowerFields(error.details).storeAt(payload);
      break;
    case Tag.RateLimited:
      store<bool>(payload, error.retryAfter >= 0);
      store<u32>(payload + PAYLOAD, min<i64>(error.retryAfter, u32.MAX_VALUE) as u32);
      break;
    case Tag.Declared:
      storeString(payload, error.code);
      storeString(payload + SPAN, error.message);
      storeOptionalString(payload + 2 * SPAN, error.details.isNull ? null : error.details.toString());
      break;
    default:
      storeString(payload, error.message);
  }
}

function liftFields(list: Span): FieldError[] {
  const fields: FieldError[] = [];
  for (let i = 0, at = list.start; i < list.length; i++, at += FIELD_ERROR) {
    fields.push(new FieldError(loadString(at), loadString(at + 2 * SPAN), loadString(at + SPAN)));
  }
  return fields;
}

function lowerFields(fields: Json): Span {
  const list = newList(fields.length, FIELD_ERROR);
  for (let i = 0, at = list.start; i < list.length; i++, at += FIELD_ERROR) {
    storeString(at, fields.at(i).get("field").asString());
    storeString(at + SPAN, fields.at(i).get("message").asString());
    storeString(at + 2 * SPAN, fields.at(i).get("code").asString());
  }
  return list;
}
