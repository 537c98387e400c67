package host

// Tag is a case of the WIT variant errors.error.
type Tag uint8

// In the WIT's order.
const (
	NotFound Tag = iota
	Unauthorized
	Forbidden
	Validation
	Conflict
	RateLimited
	Internal
	BadRequest
	Declared
)

// Failure is the WIT variant errors.error. The tag says which fields count.
type Failure struct {
	Tag Tag
	// Message is empty where the WIT has none.
	Message string
	// Fields holds the field, the message and the code of each field error.
	Fields [][3]string
	// Seconds is 0 where the WIT has none.
	Seconds uint32
	Code    string
	// Details is JSON text, or empty.
	Details string
}

func (f *Failure) Error() string { return f.Message }
