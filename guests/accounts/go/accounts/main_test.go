package main

import (
	"errors"
	"testing"

	"tenter"
	"tenter/tentertest"
)

var kim = user{ID: "u1", PasswordHash: "hash:tea"}

func TestTheRightPasswordGivesAToken(t *testing.T) {
	fake := tentertest.New(`{"input": {"password": "tea"}}`).Answer("find users", []user{kim})
	if err := logIn(fake.Context); err != nil {
		t.Fatal(err)
	}
	if got, want := fake.Calls()[2].Body, `{"role":"member","sub":"u1"}`; got != want {
		t.Errorf("the claims are %s, want %s", got, want)
	}
}

func TestAnUnknownEmailFailsAsAWrongPasswordDoes(t *testing.T) {
	for _, users := range [][]user{{}, {kim}} {
		fake := tentertest.New(`{"input": {"password": "coffee"}}`).Answer("find users", users)
		if err := logIn(fake.Context); !errors.Is(err, tenter.ErrUnauthorized) {
			t.Errorf("got %v, want unauthorized", err)
		}
		if got := fake.Calls()[1].Name; got != "verify password" {
			t.Errorf("the second call is %s, want verify password", got)
		}
	}
}

func TestAChangeNeedsTheCurrentPassword(t *testing.T) {
	fake := tentertest.New(`{"user": {"id": "u1"}, "input": {"current_password": "coffee"}}`).Answer("get users", kim)
	if err := changePassword(fake.Context); !errors.Is(err, tenter.ErrValidation) {
		t.Errorf("got %v, want a validation error", err)
	}
}
