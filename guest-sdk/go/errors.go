package tenter

import (
	"cmp"
	"time"
)

// The codes of the errors that the host knows. Any other code is a declared error.
const (
	CodeBadRequest   = "BAD_REQUEST"
	CodeUnauthorized = "UNAUTHORIZED"
	CodeForbidden    = "FORBIDDEN"
	CodeNotFound     = "NOT_FOUND"
	CodeConflict     = "CONFLICT"
	CodeValidation   = "VALIDATION_ERROR"
	CodeRateLimited  = "RATE_LIMITED"
	CodeInternal     = "INTERNAL_ERROR"
)

// One error of each code, with its default message. Return one, or match its code with errors.Is.
var (
	ErrBadRequest   = &Error{Code: CodeBadRequest, Message: "Bad request"}
	ErrUnauthorized = &Error{Code: CodeUnauthorized, Message: "Unauthorized"}
	ErrForbidden    = &Error{Code: CodeForbidden, Message: "Forbidden"}
	ErrNotFound     = &Error{Code: CodeNotFound, Message: "Resource not found"}
	ErrConflict     = &Error{Code: CodeConflict, Message: "Conflict"}
	ErrValidation   = &Error{Code: CodeValidation, Message: "Validation failed"}
	ErrRateLimited  = &Error{Code: CodeRateLimited, Message: "Rate limit exceeded"}
	ErrInternal     = &Error{Code: CodeInternal, Message: "Internal server error"}
)

// Error is what a hook fails with, and what the methods of a [Context] fail with.
type Error struct {
	// Code is the code that a client would see.
	Code    string
	Message string
	// Details is a []FieldError in a validation error, the object of a declared one, else nil.
	Details any
	// RetryAfter, if positive, is sent with a 429, rounded up to whole seconds.
	RetryAfter time.Duration
}

// FieldError says what is wrong with one field.
type FieldError struct {
	Field   string `json:"field"`
	Message string `json:"message"`
	Code    string `json:"code"`
}

func (e *Error) Error() string {
	if e.Message == "" {
		return e.Code
	}
	return e.Code + ": " + e.Message
}

// Is reports whether target is an *Error with the same code.
func (e *Error) Is(target error) bool {
	other, _ := target.(*Error)
	return e != nil && other != nil && other.Code == e.Code
}

// Fields gives the field errors of a validation error.
func (e *Error) Fields() []FieldError {
	fields, _ := e.Details.([]FieldError)
	return fields
}

// WithMessage gives a copy with another message. An empty one changes nothing.
func (e *Error) WithMessage(message string) *Error {
	changed := *e
	changed.Message = cmp.Or(message, e.Message)
	return &changed
}

// BadRequest is a 400.
func BadRequest(message string) *Error { return &Error{Code: CodeBadRequest, Message: message} }

// Unauthorized is a 401. An empty message takes the default.
func Unauthorized(message string) *Error { return ErrUnauthorized.WithMessage(message) }

// Forbidden is a 403. An empty message takes the default.
func Forbidden(message string) *Error { return ErrForbidden.WithMessage(message) }

// NotFound is a 404. An empty message takes the default.
func NotFound(message string) *Error { return ErrNotFound.WithMessage(message) }

// Conflict is a 409.
func Conflict(message string) *Error { return &Error{Code: CodeConflict, Message: message} }

// Validation is a 422.
func Validation(fields ...FieldError) *Error {
	return &Error{Code: CodeValidation, Message: ErrValidation.Message, Details: append([]FieldError{}, fields...)}
}

// Invalid is a 422 for one field.
func Invalid(field, code, message string) *Error {
	return Validation(FieldError{Field: field, Code: code, Message: message})
}

// RateLimited is a 429. With 0, no Retry-After is sent.
func RateLimited(retryAfter time.Duration) *Error {
	return &Error{Code: CodeRateLimited, Message: ErrRateLimited.Message, RetryAfter: retryAfter}
}

// Internal is a 500. The message is for the log.
func Internal(message string) *Error { return &Error{Code: CodeInternal, Message: message} }

// Declared is an error that the app declares under errors, and has the declared message unless
// [Error.WithMessage] gives another. details is a struct, a map, or nil.
func Declared(code string, details any) *Error { return &Error{Code: code, Details: details} }
