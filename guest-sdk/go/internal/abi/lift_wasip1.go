package abi

import (
	"unsafe"

	"tenter/internal/host"
)

// words is a value in the canonical layout. Every field of this world starts on a 4-byte word. A
// string or a list is two words: its address and its length. A variant is a word whose low byte is
// the case, and whose other bytes are undefined, and then the payload.
type words []uint32

func (w words) tag() uint8 { return uint8(w[0]) }

func (w words) bool() bool { return w.tag() == 1 }

func (w words) address() unsafe.Pointer { return unsafe.Add(nil, w[0]) }

func (w words) view() []byte { return unsafe.Slice((*byte)(w.address()), w[1]) }

func (w words) bytes() []byte { return append([]byte{}, w.view()...) }

func (w words) string() string { return string(w.view()) }

func (w words) optionalString() string {
	if w.tag() == 0 {
		return ""
	}
	return w[1:].string()
}

// liftList reads a list whose items are each width words.
func liftList[T any](w words, width int, lift func(words) T) []T {
	items := make([]T, w[1])
	all := words(unsafe.Slice((*uint32)(w.address()), len(items)*width))
	for i := range items {
		items[i] = lift(all[i*width:])
	}
	return items
}

func (w words) response() host.Response {
	header := func(w words) [2]string { return [2]string{w.string(), w[2:].string()} }
	return host.Response{Status: uint16(w[0]), Headers: liftList(w[1:], 4, header), Body: w[3:].bytes()}
}

func (w words) failure() *host.Failure {
	f, payload := &host.Failure{Tag: host.Tag(w.tag())}, w[1:]
	switch f.Tag {
	case host.NotFound, host.Unauthorized, host.Forbidden:
		f.Message = payload.optionalString()
	case host.Conflict, host.Internal, host.BadRequest:
		f.Message = payload.string()
	case host.Validation:
		f.Fields = liftList(payload, 6, func(w words) [3]string {
			return [3]string{w.string(), w[2:].string(), w[4:].string()}
		})
	case host.RateLimited:
		if payload.tag() == 1 {
			f.Seconds = payload[1]
		}
	case host.Declared:
		f.Code, f.Message, f.Details = payload.string(), payload[2:].string(), payload[4:].optionalString()
	}
	return f
}
