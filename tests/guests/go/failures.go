package main

import (
	"encoding/json"
	"time"

	"tenter"
)

// failure makes the error of a WIT case from its payload. Null reads as "" or 0.
func failure(tag string, payload json.RawMessage) error {
	switch tag {
	case "not-found":
		return tenter.NotFound(parse[string](payload))
	case "unauthorized":
		return tenter.Unauthorized(parse[string](payload))
	case "forbidden":
		return tenter.Forbidden(parse[string](payload))
	case "validation":
		return tenter.Validation(parse[[]tenter.FieldError](payload)...)
	case "conflict":
		return tenter.Conflict(parse[string](payload))
	case "rate-limited":
		return tenter.RateLimited(parse[time.Duration](payload) * time.Second)
	case "internal":
		return tenter.Internal(parse[string](payload))
	case "bad-request":
		return tenter.BadRequest(parse[string](payload))
	case "declared":
		declared := parse[tenter.Error](payload)
		return tenter.Declared(declared.Code, declared.Details).WithMessage(declared.Message)
	}
	panic("unknown tag " + tag)
}
