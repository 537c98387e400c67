package tentertest

import (
	"crypto/hmac"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"hash"
	"time"

	"tenter/internal/host"
)

var hashes = [...]func() hash.Hash{sha1.New, sha256.New, sha512.New384, sha512.New}

// nextOr is nextAs for a call that has a usual answer, for when the test has queued none.
func (h *fakeHost) nextOr[T any](call Call, usual T) (T, error) {
	h.Lock()
	if len(h.answers[call.Name]) == 0 {
		defer h.Unlock()
		h.calls = append(h.calls, call)
		return usual, nil
	}

	h.Unlock()
	return h.nextAs[T](call)
}

func hashOf(password string) string { return "hash:" + password }

func (h *fakeHost) HashPassword(password string) (string, error) {
	return h.nextOr(Call{Name: "hash password", Body: password}, hashOf(password))
}

func (h *fakeHost) VerifyPassword(password, hash string) (bool, error) {
	return h.nextOr(Call{Name: "verify password", Body: password}, hash == hashOf(password))
}

func (h *fakeHost) SignToken(claims []byte, seconds uint32) (string, error) {
	call := Call{Name: "sign token", Body: string(claims), Lifetime: time.Duration(seconds) * time.Second}
	return h.nextOr(call, "token:"+string(claims))
}

func (h *fakeHost) Digest(algorithm host.Algorithm, data []byte) []byte {
	return sum(hashes[algorithm](), data)
}

func (h *fakeHost) HMAC(algorithm host.Algorithm, key, data []byte) []byte {
	return sum(hmac.New(hashes[algorithm], key), data)
}

func (h *fakeHost) Equal(a, b []byte) bool { return hmac.Equal(a, b) }

func sum(hasher hash.Hash, data []byte) []byte {
	hasher.Write(data)
	return hasher.Sum(nil)
}
