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
