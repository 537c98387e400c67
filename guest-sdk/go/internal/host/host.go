// Package host describes the imports of the WIT world in Go's terms. The real host and the fake one
// both implement them.
package host

// Host is what one call of a hook can ask for. Each []byte is JSON text, except in the last three.
type Host interface {
	// Get gives nil for an absent value.
	Get(pointer string) ([]byte, error)
	// Set removes the value when json is nil.
	Set(pointer string, json []byte) error

	Record(resource, id string) ([]byte, error)
	Find(resource string, query []byte) ([]byte, error)
	Count(resource string, query []byte) (uint64, error)
	Create(resource string, body []byte) ([]byte, error)
	Update(resource, id string, body []byte) ([]byte, error)
	Delete(resource, id string) error
	Query(name string, params []byte) ([]byte, error)

	Enqueue(name string, payload []byte) (id string, err error)
	EnqueueAt(name string, payload []byte, time string) (id string, err error)
	Send(Request) (Response, error)
	Log(level Level, message string)

	HashPassword(password string) (string, error)
	// VerifyPassword takes an empty hash for none.
	VerifyPassword(password, hash string) (bool, error)
	SignToken(claims []byte, seconds uint32) (string, error)

	Digest(algorithm Algorithm, data []byte) []byte
	HMAC(algorithm Algorithm, key, data []byte) []byte
	Equal(a, b []byte) bool
}

// Algorithm is the WIT enum crypto.algorithm.
type Algorithm uint32

// In the WIT's order.
const (
	SHA1 Algorithm = iota
	SHA256
	SHA384
	SHA512
)

// Request is the WIT record http.request.
type Request struct {
	Method, URL string
	Headers     [][2]string
	Body        []byte
}

// Response is the WIT record http.response.
type Response struct {
	Status  uint16
	Headers [][2]string
	Body    []byte
}

// Level is the WIT enum log.level.
type Level uint32

// In the WIT's order.
const (
	Debug Level = iota
	Info
	Warn
	Error
)

func (l Level) String() string { return [...]string{"debug", "info", "warn", "error"}[l] }
