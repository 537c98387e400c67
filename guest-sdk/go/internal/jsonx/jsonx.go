// Package jsonx is encoding/json with exact numbers, and with a short cut for the commonest values:
// a fresh instance would otherwise fill the reflection caches anew for each request.
package jsonx

import (
	"bytes"
	"encoding/json"
	"strconv"
)

// Decode reads valid JSON text. A number in an interface value is a json.Number.
func Decode[T any](text []byte) (T, error) {
	var value T
	switch target := any(&value).(type) {
	case *string:
		if len(text) >= 2 && text[0] == '"' && bytes.IndexByte(text, '\\') < 0 {
			*target = string(text[1 : len(text)-1])
			return value, nil
		}
	case *int64:
		if n, err := strconv.ParseInt(string(text), 10, 64); err == nil {
			*target = n
			return value, nil
		}
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	err := decoder.Decode(&value)
	return value, err
}

// Encode writes JSON text.
func Encode(value any) ([]byte, error) {
	switch value := value.(type) {
	case string:
		if isPlain(value) {
			return []byte(`"` + value + `"`), nil
		}
	case int:
		return strconv.AppendInt(nil, int64(value), 10), nil
	case int64:
		return strconv.AppendInt(nil, value, 10), nil
	case bool:
		return strconv.AppendBool(nil, value), nil
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return nil, err
	}
	return bytes.TrimSuffix(text.Bytes(), []byte("\n")), nil
}

// isPlain reports whether s is ASCII that needs no escape.
func isPlain(s string) bool {
	for i := range len(s) {
		if b := s[i]; b < ' ' || b > '~' || b == '"' || b == '\\' {
			return false
		}
	}
	return true
}
