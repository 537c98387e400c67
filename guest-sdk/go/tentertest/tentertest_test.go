package tentertest

import (
	"strings"
	"testing"
)

func TestWritesFollowJSONPointer(t *testing.T) {
	fake := New(`{"input": {"list": [1, 2, {"a": 3}], "n": 0}}`)
	for _, err := range []error{
		fake.Set("/input/list/-", 4), fake.Set("/input/list/1", 5), fake.Set("/input/x/y", 6),
		fake.Remove("/input/list/2/a"), fake.Remove("/input/list/0"), fake.Remove("/input/no/such"),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, pointer := range []string{"", "input", "/user", "/input/list/9", "/input/n/a"} {
		if fake.Set(pointer, 1) == nil {
			t.Errorf("%q was written", pointer)
		}
	}
	if got, want := fake.JSON(""), `{"input":{"list":[5,{},4],"n":0,"x":{"y":6}}}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAnswersComeInOrderAndRunOut(t *testing.T) {
	orders := New(`{}`).Answer("count orders", 1).Answer("count orders", 2).Records("orders")
	for _, want := range []uint64{1, 2} {
		if got, err := orders.Count(); got != want || err != nil {
			t.Errorf("got %d, %v, want %d", got, err, want)
		}
	}
	if _, err := orders.Count(); err == nil || !strings.Contains(err.Error(), "`count orders`") {
		t.Errorf("got %v, want an error that names the call", err)
	}
}
