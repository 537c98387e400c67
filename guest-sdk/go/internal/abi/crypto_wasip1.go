package abi

import (
	"unsafe"

	"tenter/internal/host"
)

func (c *call) HashPassword(password string) (string, error) {
	return fallible(c, words.string, func() { passwordsHash(valid(password), &out) })
}

func (c *call) VerifyPassword(password, hash string) (bool, error) {
	return fallible(c, words.bool, func() { passwordsVerify(valid(password), hash != "", valid(hash), &out) })
}

func (c *call) SignToken(claims []byte, seconds uint32) (string, error) {
	return fallible(c, words.string, func() { tokensSign(text(claims), seconds, &out) })
}

func (c *call) Digest(algorithm host.Algorithm, data []byte) []byte {
	return c.sum(func() { cryptoDigest(uint32(algorithm), raw(data), &out) })
}

func (c *call) HMAC(algorithm host.Algorithm, key, data []byte) []byte {
	return c.sum(func() { cryptoHMAC(uint32(algorithm), raw(key), raw(data), &out) })
}

func (c *call) Equal(a, b []byte) bool { return !c.ended && cryptoEqual(raw(a), raw(b)) }

// sum gives nil once the hook has returned.
func (c *call) sum(send func()) []byte {
	sum, _ := exchange(c, send, func(w words) ([]byte, error) { return w.bytes(), nil })
	return sum
}

// raw passes a list of bytes, which is laid out as a string is, without a copy.
func raw(bytes []byte) string { return unsafe.String(unsafe.SliceData(bytes), len(bytes)) }
