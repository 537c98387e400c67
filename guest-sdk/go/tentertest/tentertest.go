// Package tentertest runs hooks in unit tests, against a made-up context and scripted answers.
//
// It checks no schema and no grant, and lets any phase write whatever some phase may write.
package tentertest

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"tenter"
	"tenter/internal/jsonx"
)

// Fake stands in for the host. Pass its Context to a hook.
type Fake struct {
	*tenter.Context
	host *fakeHost
}

// Call is one call that a hook made to records, jobs, http, passwords or tokens.
type Call struct {
	// Name is the verb and the subject, as for [Fake.Answer].
	Name string
	// ID is the row's id, in get, update and delete.
	ID string
	// Body is the JSON text of the query, row, parameters, payload or claims; the body of a send; or
	// a password.
	Body string
	// Method and Header are those of a send.
	Method string
	Header tenter.Header
	// Due is the time of an enqueue_at, in RFC 3339.
	Due string
	// Lifetime is that of a token.
	Lifetime time.Duration
}

// New makes a context from JSON text, such as {"input": {…}, "user": {…}}. It panics if that is not
// an object.
func New(document string) *Fake {
	members, err := jsonx.Decode[map[string]any]([]byte(document))
	if err != nil || members == nil || !json.Valid([]byte(document)) {
		panic("tentertest: the context is not a JSON object: " + document)
	}
	h := &fakeHost{document: members, answers: map[string][]any{}}
	return &Fake{Context: tenter.NewContext(h), host: h}
}

// Answer queues the answer to one call, which is named by its verb and its subject: "get orders",
// and likewise find, count, create, update and delete; "query reserve_stock"; "enqueue
// send_receipt"; "send URL". The answer is an error, a [tenter.Response] for a send, or else a value
// that is passed as JSON. A call with no answer queued fails, naming itself.
//
// "hash password", "verify password" and "sign token" need no answer: a hash is hash:PASSWORD, and a
// token is token:CLAIMS. Digests are real.
func (f *Fake) Answer(call string, answer any) *Fake {
	f.host.Lock()
	defer f.host.Unlock()
	f.host.answers[call] = append(f.host.answers[call], answer)
	return f
}

// Calls gives the calls made so far.
func (f *Fake) Calls() []Call {
	f.host.Lock()
	defer f.host.Unlock()
	return slices.Clone(f.host.calls)
}

// Logs gives what was logged so far, each entry as "level: message".
func (f *Fake) Logs() []string {
	f.host.Lock()
	defer f.host.Unlock()
	return slices.Clone(f.host.logs)
}

// JSON gives the text at a JSON Pointer, compact and with sorted keys, or "" if it is absent.
func (f *Fake) JSON(pointer string) string {
	text, err := f.host.Get(pointer)
	if err != nil {
		panic(fmt.Sprintf("tentertest: %s: %v", pointer, err))
	}
	return string(text)
}
