package tentertest

import (
	"slices"
	"strconv"
	"strings"

	"tenter"
	"tenter/internal/jsonx"
)

var writable = []string{"input", "data", "session", "response_headers", "response_extras", "status", "filter", "response"}

func (h *fakeHost) Get(pointer string) ([]byte, error) {
	h.Lock()
	defer h.Unlock()
	keys, found := split(pointer)
	var value any = h.document
	for i := 0; found && i < len(keys); i++ {
		value, found = child(value, keys[i])
	}
	// A test may give a body as text alone.
	if !found && pointer == "/body/base64" {
		text, _ := child(h.document["body"], "text")
		if text, ok := text.(string); ok {
			return jsonx.Encode([]byte(text))
		}
	}
	if !found {
		return nil, nil
	}
	return jsonx.Encode(value)
}

func (h *fakeHost) Set(pointer string, json []byte) error {
	h.Lock()
	defer h.Unlock()
	keys, _ := split(pointer)
	if len(keys) == 0 || !slices.Contains(writable, keys[0]) {
		return tenter.Internal("cannot write `" + pointer + "`: it is not writable")
	}
	if json == nil {
		remove(h.document, keys)
		return nil
	}
	value, err := jsonx.Decode[any](json)
	if err != nil {
		return err
	}
	if _, ok := put(h.document, keys, value); !ok {
		return tenter.Internal("cannot write `" + pointer + "`: its parent has no such place")
	}
	return nil
}

func split(pointer string) (keys []string, ok bool) {
	keys = strings.Split(pointer, "/")
	if keys[0] != "" {
		return nil, false
	}
	for i, key := range keys {
		keys[i] = strings.ReplaceAll(strings.ReplaceAll(key, "~1", "/"), "~0", "~")
	}
	return keys[1:], true
}

func index(items []any, key string) (int, bool) {
	i, err := strconv.Atoi(key)
	return i, err == nil && 0 <= i && i < len(items)
}

func child(parent any, key string) (any, bool) {
	switch parent := parent.(type) {
	case map[string]any:
		value, found := parent[key]
		return value, found
	case []any:
		if i, found := index(parent, key); found {
			return parent[i], true
		}
	}
	return nil, false
}

// put gives parent with value at keys. Missing parents become objects. A refusal changes nothing.
func put(parent any, keys []string, value any) (any, bool) {
	if len(keys) == 0 {
		return value, true
	}
	key, rest := keys[0], keys[1:]
	switch parent := parent.(type) {
	case nil:
		return put(map[string]any{}, keys, value)
	case map[string]any:
		changed, ok := put(parent[key], rest, value)
		if ok {
			parent[key] = changed
		}
		return parent, ok
	case []any:
		if i, ok := index(parent, key); ok {
			parent[i], ok = put(parent[i], rest, value)
			return parent, ok
		}
		if len(rest) == 0 && (key == "-" || key == strconv.Itoa(len(parent))) {
			return append(parent, value), true
		}
	}
	return parent, false
}

// remove gives parent without the value at keys.
func remove(parent any, keys []string) any {
	key, rest := keys[0], keys[1:]
	switch parent := parent.(type) {
	case map[string]any:
		if len(rest) == 0 {
			delete(parent, key)
		} else if value, found := parent[key]; found {
			parent[key] = remove(value, rest)
		}
	case []any:
		if i, found := index(parent, key); found {
			if len(rest) == 0 {
				return slices.Delete(parent, i, i+1)
			}
			parent[i] = remove(parent[i], rest)
		}
	}
	return parent
}
