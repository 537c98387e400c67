package tenter

import (
	"errors"
	"math"
	"time"

	"tenter/internal/host"
	"tenter/internal/jsonx"
)

// toFailure gives what the host is told when a hook returns err.
func toFailure(err error) *host.Failure {
	if err == nil {
		return nil
	}
	e, found := errors.AsType[*Error](err)
	if !found {
		return &host.Failure{Tag: host.Internal, Message: err.Error()}
	}
	if e == nil {
		return &host.Failure{Tag: host.Internal, Message: "the hook returned a nil *tenter.Error as an error"}
	}
	switch e.Code {
	case CodeBadRequest:
		return &host.Failure{Tag: host.BadRequest, Message: e.Message}
	case CodeUnauthorized:
		return &host.Failure{Tag: host.Unauthorized, Message: ownMessage(e, ErrUnauthorized)}
	case CodeForbidden:
		return &host.Failure{Tag: host.Forbidden, Message: ownMessage(e, ErrForbidden)}
	case CodeNotFound:
		return &host.Failure{Tag: host.NotFound, Message: ownMessage(e, ErrNotFound)}
	case CodeConflict:
		return &host.Failure{Tag: host.Conflict, Message: e.Message}
	case CodeValidation:
		failure := &host.Failure{Tag: host.Validation}
		for _, f := range e.Fields() {
			failure.Fields = append(failure.Fields, [3]string{f.Field, f.Message, f.Code})
		}
		return failure
	case CodeRateLimited:
		seconds := min(max(math.Ceil(e.RetryAfter.Seconds()), 0), math.MaxUint32)
		return &host.Failure{Tag: host.RateLimited, Seconds: uint32(seconds)}
	case CodeInternal:
		if err != error(e) {
			// Only the log sees this, and there the wrappers help.
			return &host.Failure{Tag: host.Internal, Message: err.Error()}
		}
		return &host.Failure{Tag: host.Internal, Message: e.Message}
	default:
		return declaredFailure(e)
	}
}

// ownMessage leaves a default message to the host, which words it for the app's error format.
func ownMessage(e, plain *Error) string {
	if e.Message == plain.Message {
		return ""
	}
	return e.Message
}

func declaredFailure(e *Error) *host.Failure {
	details, err := jsonx.Encode(e.Details)
	if err != nil {
		return &host.Failure{Tag: host.Internal, Message: "the details of " + e.Code + ": " + err.Error()}
	}
	if string(details) == "null" {
		details = nil
	}
	return &host.Failure{Tag: host.Declared, Code: e.Code, Message: e.Message, Details: string(details)}
}

// fromHost gives what a hook sees when a host call fails with err.
func fromHost(err error) error {
	f, ok := err.(*host.Failure)
	if !ok {
		return err
	}
	switch f.Tag {
	case host.BadRequest:
		return BadRequest(f.Message)
	case host.Unauthorized:
		return Unauthorized(f.Message)
	case host.Forbidden:
		return Forbidden(f.Message)
	case host.NotFound:
		return NotFound(f.Message)
	case host.Conflict:
		return Conflict(f.Message)
	case host.Validation:
		var fields []FieldError
		for _, field := range f.Fields {
			fields = append(fields, FieldError{Field: field[0], Message: field[1], Code: field[2]})
		}
		return Validation(fields...)
	case host.RateLimited:
		return RateLimited(time.Duration(f.Seconds) * time.Second)
	case host.Declared:
		// With no details there is no text to decode, which leaves nil.
		details, _ := jsonx.Decode[any]([]byte(f.Details))
		return Declared(f.Code, details).WithMessage(f.Message)
	default:
		return Internal(f.Message)
	}
}
