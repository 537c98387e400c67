package tenter_test

import (
	"errors"
	"testing"

	"tenter"
	"tenter/tentertest"
)

func TestSendPassesJSONBothWays(t *testing.T) {
	const url = "https://api.example.com/orders"
	fake := tentertest.New(`{}`).Answer("send "+url,
		tenter.Response{Status: 201, Header: tenter.Header{"X-A": {"1", "2"}}, Body: []byte(` {"id": 2} `)})
	response, err := fake.Send(tenter.Request{Method: "POST", URL: url, Header: tenter.Header{"x-key": {"k"}}, JSON: order{1}})
	must(t, err)
	created, err := response.JSON[order]()
	must(t, err)
	equal(t, created, order{2})
	equal(t, response.Status, 201)
	equal(t, response.Header, tenter.Header{"x-a": {"1", "2"}})
	equal(t, response.Header.Get("X-a"), "1")
	equal(t, fake.Calls(), []tentertest.Call{{
		Name: "send " + url, Method: "POST", Body: `{"id":1}`,
		Header: tenter.Header{"x-key": {"k"}, "content-type": {"application/json"}},
	}})
}

func TestABodyThatIsNotJSONIsAnError(t *testing.T) {
	for _, body := range []string{``, `"open`, `"a" "b"`} {
		_, err := (&tenter.Response{Body: []byte(body)}).JSON[string]()
		equal(t, errors.Is(err, tenter.ErrInternal), true)
	}
}

func TestOnlyA2xxIsOK(t *testing.T) {
	for status, wanted := range map[int]bool{199: false, 200: true, 299: true, 300: false} {
		if response := (tenter.Response{Status: status}); response.OK() != wanted {
			t.Errorf("OK() of %d is not %v", status, wanted)
		}
	}
}

func TestTextIsUTF8(t *testing.T) {
	response := tenter.Response{Body: []byte("a\xffb")}

	if text := response.Text(); text != "a\uFFFDb" {
		t.Errorf("got %q", text)
	}
}
