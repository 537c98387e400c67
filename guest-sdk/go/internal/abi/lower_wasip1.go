package abi

import (
	"strings"
	"unsafe"

	"tenter/internal/host"
)

// valid mends a string that is not UTF-8, on which the host would trap.
func valid(s string) string { return strings.ToValidUTF8(s, "\uFFFD") }

// text passes JSON as a string, without a copy.
func text(json []byte) string { return valid(unsafe.String(unsafe.SliceData(json), len(json))) }

// outbox lays values out for the host. The collector cannot see an address in a word, so the outbox
// holds the pointer as well, which also keeps the value off the stack, where it could move.
type outbox struct {
	kept []unsafe.Pointer
}

func (o *outbox) keep(p unsafe.Pointer) uint32 {
	o.kept = append(o.kept, p)
	return uint32(uintptr(p))
}

func (o *outbox) strings(w words, values ...string) words {
	for _, s := range values {
		s = valid(s)
		w = append(w, o.keep(unsafe.Pointer(unsafe.StringData(s))), uint32(len(s)))
	}
	return w
}

func (o *outbox) optionalString(w words, s string) words {
	if s == "" {
		return append(w, 0, 0, 0)
	}
	return o.strings(append(w, 1), s)
}

func (o *outbox) list(w, items words, count int) words {
	return append(w, o.keep(unsafe.Pointer(unsafe.SliceData(items))), uint32(count))
}

func (o *outbox) failure(w words, f *host.Failure) words {
	w = append(w, uint32(f.Tag))
	switch f.Tag {
	case host.NotFound, host.Unauthorized, host.Forbidden:
		return o.optionalString(w, f.Message)
	case host.Validation:
		var items words
		for _, field := range f.Fields {
			items = o.strings(items, field[:]...)
		}
		return o.list(w, items, len(f.Fields))
	case host.RateLimited:
		return append(w, min(f.Seconds, 1), f.Seconds)
	case host.Declared:
		return o.optionalString(o.strings(w, f.Code, f.Message), f.Details)
	default:
		return o.strings(w, f.Message)
	}
}
