package tenter

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"tenter/internal/host"
)

// Header maps names to values. A response's names are in lower case.
type Header map[string][]string

// Get gives the first value of a header, whatever the case of its name, or "".
func (h Header) Get(name string) string {
	for known, values := range h {
		if strings.EqualFold(known, name) && len(values) > 0 {
			return values[0]
		}
	}
	return ""
}

// Request is an outbound HTTP call. The SDK does without net/http, which would multiply the size of
// every module.
type Request struct {
	// Method is GET if empty.
	Method string
	URL    string
	Header Header
	Body   []byte
	// JSON, if not nil, is sent instead of Body, as application/json unless Header has a Content-Type.
	JSON any
}

// Response is any answer of the server, whatever its status. Redirects are not followed.
type Response struct {
	Status int
	Header Header
	Body   []byte
}

// OK reports whether the status is 2xx.
func (r *Response) OK() bool { return r.Status >= 200 && r.Status < 300 }

// Text gives the body, with U+FFFD for each run of bytes that is not UTF-8.
func (r *Response) Text() string { return strings.ToValidUTF8(string(r.Body), "\uFFFD") }

// JSON decodes the body.
func (r *Response) JSON[T any]() (T, error) {
	if !json.Valid(r.Body) {
		var none T
		return none, Internal("the response is not JSON")
	}
	return decode[T]("the response", bytes.TrimSpace(r.Body))
}

// Send calls a granted origin. It is refused while the request holds a write transaction.
func (c *Context) Send(request Request) (*Response, error) {
	sent := host.Request{Method: cmp.Or(request.Method, "GET"), URL: request.URL, Body: request.Body}
	for _, name := range slices.Sorted(maps.Keys(request.Header)) {
		for _, value := range request.Header[name] {
			sent.Headers = append(sent.Headers, [2]string{name, value})
		}
	}
	if request.JSON != nil {
		var err error
		if sent.Body, err = encode(request.JSON); err != nil {
			return nil, err
		}
		if request.Header.Get("content-type") == "" {
			sent.Headers = append(sent.Headers, [2]string{"content-type", "application/json"})
		}
	}

	received, err := c.host.Send(sent)
	if err != nil {
		return nil, fromHost(err)
	}
	response := &Response{Status: int(received.Status), Header: Header{}, Body: received.Body}
	for _, header := range received.Headers {
		name := strings.ToLower(header[0])
		response.Header[name] = append(response.Header[name], header[1])
	}
	return response, nil
}
