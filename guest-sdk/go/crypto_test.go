package tenter_test

import (
	"errors"
	"testing"
	"time"

	"tenter"
	"tenter/tentertest"
)

func TestOnlyItsOwnPasswordFitsAHash(t *testing.T) {
	fake := tentertest.New(`{}`)
	hash, err := fake.HashPassword("tea")
	must(t, err)

	for pair, want := range map[[2]string]bool{{"tea", hash}: true, {"Tea", hash}: false, {"", ""}: false} {
		matches, err := fake.VerifyPassword(pair[0], pair[1])
		must(t, err)
		equal(t, matches, want)
	}
}

func TestATokenHasItsClaimsAndLifetime(t *testing.T) {
	fake := tentertest.New(`{}`)
	token, err := fake.SignToken(tenter.Row{"sub": 7}, time.Hour)
	must(t, err)
	equal(t, token, `token:{"sub":7}`)
	equal(t, fake.Calls()[0].Lifetime, time.Hour)

	_, err = fake.SignToken(tenter.Row{"sub": 7}, -time.Hour)
	equal(t, errors.Is(err, tenter.ErrInternal), true)

	_, err = fake.Answer("sign token", tenter.ErrForbidden).SignToken(tenter.Row{"sub": 7}, time.Hour)
	equal(t, errors.Is(err, tenter.ErrForbidden), true)
}

func TestDigestsAreReal(t *testing.T) {
	fake := tentertest.New(`{}`)
	starts := map[tenter.Algorithm]string{
		tenter.SHA1: "a9993e36", tenter.SHA256: "ba7816bf", tenter.SHA384: "cb00753f", tenter.SHA512: "ddaf35a1",
	}
	for algorithm, want := range starts {
		equal(t, fake.Digest(algorithm, "abc").Hex()[:8], want)
	}

	mac := fake.HMAC(tenter.SHA256, "Jefe", []byte("what do ya want for nothing?"))
	equal(t, mac.Hex()[:16], "5bdcc146bf60754e")
	equal(t, mac.Base64()[:4], "W9zB")
	equal(t, fake.ConstantTimeEqual(mac, string(mac)), true)
	equal(t, fake.ConstantTimeEqual(mac, ""), false)
}

func TestAJobIsQueuedForLater(t *testing.T) {
	fake := tentertest.New(`{}`).Answer("enqueue_at remind", "j1")
	due := time.Date(2030, 1, 2, 4, 4, 5, 0, time.FixedZone("", 3600))

	id, err := fake.EnqueueAt("remind", tenter.Row{}, due)
	must(t, err)
	equal(t, id, "j1")
	equal(t, fake.Calls()[0].Due, "2030-01-02T03:04:05Z")
}
