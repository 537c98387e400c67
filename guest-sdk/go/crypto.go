package tenter

import (
	"encoding/base64"
	"encoding/hex"
	"math"
	"time"

	"tenter/internal/host"
)

// Algorithm is a hash function.
type Algorithm = host.Algorithm

// The algorithms.
const (
	SHA1   = host.SHA1
	SHA256 = host.SHA256
	SHA384 = host.SHA384
	SHA512 = host.SHA512
)

// Bytes is text or bytes.
type Bytes interface{ ~string | ~[]byte }

// Digest is a digest or an HMAC. Compare it with [Context.ConstantTimeEqual].
type Digest []byte

// Hex is in lower case.
func (d Digest) Hex() string { return hex.EncodeToString(d) }

// Base64 is in the standard alphabet, with padding.
func (d Digest) Base64() string { return base64.StdEncoding.EncodeToString(d) }

// HashPassword gives an Argon2id hash with a new salt. The host makes it, off the hook's clock.
func (c *Context) HashPassword(password string) (string, error) {
	hash, err := c.host.HashPassword(password)
	return hash, fromHost(err)
}

// VerifyPassword takes an Argon2 or a bcrypt hash. With an empty one it takes as long, and is false.
func (c *Context) VerifyPassword(password, hash string) (bool, error) {
	matches, err := c.host.VerifyPassword(password, hash)
	return matches, fromHost(err)
}

// SignToken gives a token that this app accepts for lifetime, which is cut to whole seconds. claims
// is a struct or a map with sub, and perhaps role or roles, tenant_id, and any others.
func (c *Context) SignToken(claims any, lifetime time.Duration) (string, error) {
	seconds := int64(lifetime / time.Second)
	if seconds < 0 || seconds > math.MaxUint32 {
		return "", Internal("a token cannot last " + lifetime.String())
	}

	text, err := encode(claims)
	if err != nil {
		return "", err
	}

	token, err := c.host.SignToken(text, uint32(seconds))
	return token, fromHost(err)
}

// Digest hashes data.
func (c *Context) Digest[D Bytes](algorithm Algorithm, data D) Digest {
	return c.host.Digest(algorithm, []byte(data))
}

// HMAC signs data with key.
func (c *Context) HMAC[K, D Bytes](algorithm Algorithm, key K, data D) Digest {
	return c.host.HMAC(algorithm, []byte(key), []byte(data))
}

// ConstantTimeEqual takes the same time wherever the two differ.
func (c *Context) ConstantTimeEqual[A, B Bytes](a A, b B) bool {
	return c.host.Equal([]byte(a), []byte(b))
}
