package tenter_test

import (
	"testing"

	"tenter/tentertest"
)

func TestABodyIsReadAsTextOrBytes(t *testing.T) {
	binary := tentertest.New(`{"body": {"text": null, "base64": "/wA="}}`)
	_, ok := binary.BodyText()
	equal(t, ok, false)
	equal(t, binary.BodyBytes(), []byte{255, 0})

	equal(t, tentertest.New(`{"body": {"text": "a b"}}`).BodyBytes(), []byte("a b"))
	equal(t, tentertest.New(`{}`).BodyBytes(), nil)
}

func TestTextBytesAndRedirectsAreSent(t *testing.T) {
	fake := tentertest.New(`{}`)
	must(t, fake.RespondText("text/csv", "a,b"))
	equal(t, fake.JSON("/response"), `{"content_type":"text/csv","text":"a,b"}`)

	must(t, fake.RespondBytes("image/png", nil))
	equal(t, fake.JSON("/response"), `{"base64":"","content_type":"image/png"}`)

	must(t, fake.Redirect(303, "/next"))
	equal(t, fake.JSON("/status")+fake.JSON("/response_headers/location"), `303"/next"`)
}

func TestADeclaredParameterIsTypedAndAlsoText(t *testing.T) {
	fake := tentertest.New(`{"query": {"page": 2, "tag": "a", "none": null}}`)
	page, _, err := fake.QueryValue[int]("page")
	must(t, err)
	equal(t, page, 2)

	for name, want := range map[string]string{"page": "2", "tag": "a", "none": "", "absent": ""} {
		equal(t, fake.QueryParam(name), want)
	}
}
