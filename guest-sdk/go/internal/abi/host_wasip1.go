package abi

import (
	"runtime"
	"sync"
	"unsafe"

	"tenter/internal/host"
)

var (
	// turn guards the inbox and the result: copying out of them allocates, which can switch goroutines.
	turn sync.Mutex
	// out is not on the stack, which can move during cabi_realloc.
	out      result
	outWords = words(unsafe.Slice((*uint32)(unsafe.Pointer(&out)), 2*len(out)))
)

// call is the real host, for one call of a hook.
type call struct {
	// A goroutine that outlives its hook wakes in a later call, which may be another user's request.
	ended bool
}

// exchange makes a host call, and reads its result while the inbox still holds it.
func exchange[T any](c *call, send func(), read func(words) (T, error)) (T, error) {
	turn.Lock()
	defer turn.Unlock()
	if c.ended {
		var none T
		return none, &host.Failure{Tag: host.Internal, Message: "the hook of this context has returned"}
	}
	defer emptyInbox()
	send()
	return read(outWords)
}

// fallible is exchange for a result<T, error> whose payload starts at its second word.
func fallible[T any](c *call, lift func(words) T, send func()) (T, error) {
	return exchange(c, send, func(w words) (value T, err error) {
		if w.tag() == 1 {
			return value, w[1:].failure()
		}
		return lift(w[1:]), nil
	})
}

func nothing(words) struct{} { return struct{}{} }

func (c *call) Get(pointer string) ([]byte, error) {
	return exchange(c, func() { contextGet(valid(pointer), &out) }, func(w words) ([]byte, error) {
		if w.tag() == 0 {
			return nil, nil
		}
		return w[1:].bytes(), nil
	})
}

func (c *call) Set(pointer string, json []byte) error {
	_, err := fallible(c, nothing, func() { contextSet(valid(pointer), json != nil, text(json), &out) })
	return err
}

func (c *call) Record(resource, id string) ([]byte, error) {
	return fallible(c, words.bytes, func() { recordsGet(valid(resource), valid(id), &out) })
}

func (c *call) Find(resource string, query []byte) ([]byte, error) {
	return fallible(c, words.bytes, func() { recordsFind(valid(resource), text(query), &out) })
}

func (c *call) Count(resource string, query []byte) (uint64, error) {
	send := func() { recordsCount(valid(resource), text(query), &out) }
	// The u64 moves the payload, the error too, to the third word.
	return exchange(c, send, func(w words) (uint64, error) {
		if w.tag() == 1 {
			return 0, w[2:].failure()
		}
		return uint64(w[2]) | uint64(w[3])<<32, nil
	})
}

func (c *call) Create(resource string, body []byte) ([]byte, error) {
	return fallible(c, words.bytes, func() { recordsCreate(valid(resource), text(body), &out) })
}

func (c *call) Update(resource, id string, body []byte) ([]byte, error) {
	return fallible(c, words.bytes, func() { recordsUpdate(valid(resource), valid(id), text(body), &out) })
}

func (c *call) Delete(resource, id string) error {
	_, err := fallible(c, nothing, func() { recordsDelete(valid(resource), valid(id), &out) })
	return err
}

func (c *call) Query(name string, params []byte) ([]byte, error) {
	return fallible(c, words.bytes, func() { recordsQuery(valid(name), text(params), &out) })
}

func (c *call) Enqueue(name string, payload []byte) (string, error) {
	return fallible(c, words.string, func() { jobsEnqueue(valid(name), text(payload), &out) })
}

func (c *call) EnqueueAt(name string, payload []byte, time string) (string, error) {
	return fallible(c, words.string, func() { jobsEnqueueAt(valid(name), text(payload), time, &out) })
}

func (c *call) Send(r host.Request) (host.Response, error) {
	var box outbox
	var items words
	for _, header := range r.Headers {
		items = box.strings(items, header[:]...)
	}
	headers, body := box.list(nil, items, len(r.Headers)), unsafe.Pointer(unsafe.SliceData(r.Body))
	return fallible(c, words.response, func() {
		httpSend(valid(r.Method), valid(r.URL), headers[0], headers[1], body, uint32(len(r.Body)), &out)
		runtime.KeepAlive(box.kept)
	})
}

func (c *call) Log(level host.Level, message string) {
	if !c.ended {
		logWrite(uint32(level), valid(message))
	}
}
