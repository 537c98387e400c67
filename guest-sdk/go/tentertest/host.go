package tentertest

import (
	"sync"

	"tenter"
	"tenter/internal/host"
	"tenter/internal/jsonx"
)

type fakeHost struct {
	sync.Mutex
	document map[string]any
	answers  map[string][]any
	calls    []Call
	logs     []string
}

// next records a call, and takes its answer.
func (h *fakeHost) next(call Call) (any, error) {
	h.Lock()
	defer h.Unlock()
	h.calls = append(h.calls, call)
	queue := h.answers[call.Name]
	if len(queue) == 0 {
		return nil, tenter.Internal("the test gave no answer for `" + call.Name + "`")
	}
	h.answers[call.Name] = queue[1:]
	if err, failed := queue[0].(error); failed {
		return nil, err
	}
	return queue[0], nil
}

func (h *fakeHost) nextJSON(call Call) ([]byte, error) {
	answer, err := h.next(call)
	if err != nil {
		return nil, err
	}
	return jsonx.Encode(answer)
}

func (h *fakeHost) nextAs[T any](call Call) (value T, err error) {
	text, err := h.nextJSON(call)
	if err != nil {
		return value, err
	}
	if value, err = jsonx.Decode[T](text); err != nil {
		return value, misfit(call)
	}
	return value, nil
}

func misfit(call Call) error {
	return tenter.Internal("the test's answer for `" + call.Name + "` has the wrong type")
}

func (h *fakeHost) Record(resource, id string) ([]byte, error) {
	return h.nextJSON(Call{Name: "get " + resource, ID: id})
}

func (h *fakeHost) Find(resource string, query []byte) ([]byte, error) {
	return h.nextJSON(Call{Name: "find " + resource, Body: string(query)})
}

func (h *fakeHost) Count(resource string, query []byte) (uint64, error) {
	return h.nextAs[uint64](Call{Name: "count " + resource, Body: string(query)})
}

func (h *fakeHost) Create(resource string, body []byte) ([]byte, error) {
	return h.nextJSON(Call{Name: "create " + resource, Body: string(body)})
}

func (h *fakeHost) Update(resource, id string, body []byte) ([]byte, error) {
	return h.nextJSON(Call{Name: "update " + resource, ID: id, Body: string(body)})
}

func (h *fakeHost) Delete(resource, id string) error {
	_, err := h.next(Call{Name: "delete " + resource, ID: id})
	return err
}

func (h *fakeHost) Query(name string, params []byte) ([]byte, error) {
	return h.nextJSON(Call{Name: "query " + name, Body: string(params)})
}

func (h *fakeHost) Enqueue(name string, payload []byte) (string, error) {
	return h.nextAs[string](Call{Name: "enqueue " + name, Body: string(payload)})
}

func (h *fakeHost) EnqueueAt(name string, payload []byte, time string) (string, error) {
	return h.nextAs[string](Call{Name: "enqueue_at " + name, Body: string(payload), Due: time})
}

func (h *fakeHost) Send(request host.Request) (host.Response, error) {
	call := Call{Name: "send " + request.URL, Body: string(request.Body), Method: request.Method, Header: tenter.Header{}}
	for _, header := range request.Headers {
		call.Header[header[0]] = append(call.Header[header[0]], header[1])
	}
	answer, err := h.next(call)
	if err != nil {
		return host.Response{}, err
	}
	scripted, ok := answer.(tenter.Response)
	if !ok {
		return host.Response{}, misfit(call)
	}
	response := host.Response{Status: uint16(scripted.Status), Body: scripted.Body}
	for name, values := range scripted.Header {
		for _, value := range values {
			response.Headers = append(response.Headers, [2]string{name, value})
		}
	}
	return response, nil
}

func (h *fakeHost) Log(level host.Level, message string) {
	h.Lock()
	defer h.Unlock()
	h.logs = append(h.logs, level.String()+": "+message)
}
