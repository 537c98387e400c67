package tenter_test

import (
	"errors"
	"testing"

	"tenter"
	"tenter/tentertest"
)

func TestEveryNarrowingHolds(t *testing.T) {
	fake := tentertest.New(`{"filter": null}`)
	must(t, fake.Narrow(tenter.Row{"a": 1}), fake.Narrow(tenter.Row{"a": 2, "b": 3}))
	equal(t, fake.JSON("/filter"), `{"a":1,"b":3,"or":[{"a":2}]}`)
}

func TestASecondGroupGoesIntoEachBranchOfTheFirst(t *testing.T) {
	fake := tentertest.New(`{"filter": {"or": [{"a": 1}, {"b": 2}]}}`)
	must(t, fake.Narrow(tenter.Row{"or": []tenter.Row{{"c": 3}}}))
	equal(t, fake.JSON("/filter"), `{"or":[{"a":1,"or":[{"c":3}]},{"b":2,"or":[{"c":3}]}]}`)
}

func TestANarrowingWithNoPlaceFails(t *testing.T) {
	fake := tentertest.New(`{"filter": {"a": 1, "or": 5}}`)
	equal(t, errors.Is(fake.Narrow(tenter.Row{"a": 2}), tenter.ErrInternal), true)
}
