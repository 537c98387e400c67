package main

import (
	"errors"
	"testing"

	"tenter"
	"tenter/tentertest"
)

func TestATitleIsTidiedAndGivesTheSlug(t *testing.T) {
	fake := tentertest.New(`{"input": {"title": " Buy  Tea "}}`)
	if err := prepare(fake.Context); err != nil {
		t.Fatal(err)
	}
	if got, want := fake.JSON("/input"), `{"slug":"buy-tea","title":"Buy Tea"}`; got != want {
		t.Errorf("the input is %s, want %s", got, want)
	}
}

func TestABlankTitleIsRefused(t *testing.T) {
	fake := tentertest.New(`{"input": {"title": " "}}`)
	if err := prepare(fake.Context); !errors.Is(err, tenter.ErrValidation) {
		t.Errorf("got %v, want a validation error", err)
	}
}

func TestTheWordsOfATitleAreCounted(t *testing.T) {
	fake := tentertest.New(`{"data": {"title": "Buy more tea"}}`)
	if err := describe(fake.Context); err != nil {
		t.Fatal(err)
	}
	if got := fake.JSON("/response_extras/words"); got != "3" {
		t.Errorf("counted %s words, want 3", got)
	}
}
