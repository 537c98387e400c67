package tenter

import (
	"encoding/json"
	"reflect"
	"strings"

	"tenter/internal/host"
	"tenter/internal/jsonx"
)

// Context is the request that a hook runs in. Each read and write goes to the host, and costs only
// as much as the part that it touches. Goroutines may share it until the hook returns.
//
// Values are converted as by encoding/json, except that a number in an interface value is a
// json.Number, so that every 64-bit integer is exact.
type Context struct {
	host host.Host
}

// NewContext is for the package tentertest. A hook is given its context.
func NewContext(h host.Host) *Context { return &Context{host: h} }

// Get reads the value at a JSON Pointer. ok is false on an error, if the value is absent, or if it
// is null and T has no null: read a pointer, an any or a json.RawMessage to tell those two apart.
func (c *Context) Get[T any](pointer string) (value T, ok bool, err error) {
	text, err := c.host.Get(pointer)
	if text == nil || string(text) == "null" && !hasNull(reflect.TypeFor[T]()) {
		return value, false, fromHost(err)
	}
	value, err = decode[T](pointer, text)
	return value, err == nil, err
}

// Set writes a value at a JSON Pointer. nil writes null.
func (c *Context) Set(pointer string, value any) error {
	text, err := encode(value)
	if err != nil {
		return err
	}
	return fromHost(c.host.Set(pointer, text))
}

// Remove makes the value at a JSON Pointer absent.
func (c *Context) Remove(pointer string) error { return fromHost(c.host.Set(pointer, nil)) }

// Pointer joins keys into a JSON Pointer, escaping each.
func Pointer(keys ...string) string {
	var pointer strings.Builder
	for _, key := range keys {
		pointer.WriteByte('/')
		pointer.WriteString(strings.ReplaceAll(strings.ReplaceAll(key, "~", "~0"), "/", "~1"))
	}
	return pointer.String()
}

func hasNull(t reflect.Type) bool {
	return t.Kind() == reflect.Pointer || t.Kind() == reflect.Interface || t == reflect.TypeFor[json.RawMessage]()
}

func decode[T any](what string, text []byte) (T, error) {
	value, err := jsonx.Decode[T](text)
	if err != nil {
		var none T
		// The decoder's own message can quote the value, which may be sensitive.
		return none, Internal("`" + what + "` does not fit " + reflect.TypeFor[T]().String())
	}
	return value, nil
}

func encode(value any) ([]byte, error) {
	text, err := jsonx.Encode(value)
	if err != nil {
		return nil, Internal(err.Error())
	}
	return text, nil
}
