package abi

import "unsafe"

// result has room for the largest that an import writes: result<u64, error>, aligned to 8.
type result [5]uint64

//go:wasmimport tenter:controller/context@1.1.0 get
func contextGet(pointer string, out *result)

//go:wasmimport tenter:controller/context@1.1.0 set
func contextSet(pointer string, some bool, json string, out *result)

//go:wasmimport tenter:controller/records@1.1.0 get
func recordsGet(resource, id string, out *result)

//go:wasmimport tenter:controller/records@1.1.0 find
func recordsFind(resource, query string, out *result)

//go:wasmimport tenter:controller/records@1.1.0 count
func recordsCount(resource, query string, out *result)

//go:wasmimport tenter:controller/records@1.1.0 create
func recordsCreate(resource, body string, out *result)

//go:wasmimport tenter:controller/records@1.1.0 update
func recordsUpdate(resource, id, body string, out *result)

//go:wasmimport tenter:controller/records@1.1.0 delete
func recordsDelete(resource, id string, out *result)

//go:wasmimport tenter:controller/records@1.1.0 query
func recordsQuery(name, params string, out *result)

//go:wasmimport tenter:controller/jobs@1.1.0 enqueue
func jobsEnqueue(name, payload string, out *result)

//go:wasmimport tenter:controller/jobs@1.1.0 enqueue-at
func jobsEnqueueAt(name, payload, time string, out *result)

//go:wasmimport tenter:controller/http@1.1.0 send
func httpSend(method, url string, headers, headerCount uint32, body unsafe.Pointer, bodySize uint32, out *result)

//go:wasmimport tenter:controller/log@1.1.0 write
func logWrite(level uint32, message string)

//go:wasmimport tenter:controller/passwords@1.1.0 hash
func passwordsHash(password string, out *result)

//go:wasmimport tenter:controller/passwords@1.1.0 verify
func passwordsVerify(password string, some bool, hash string, out *result)

//go:wasmimport tenter:controller/tokens@1.1.0 sign
func tokensSign(claims string, seconds uint32, out *result)

//go:wasmimport tenter:controller/crypto@1.1.0 digest
func cryptoDigest(algorithm uint32, data string, out *result)

//go:wasmimport tenter:controller/crypto@1.1.0 hmac
func cryptoHMAC(algorithm uint32, key, data string, out *result)

//go:wasmimport tenter:controller/crypto@1.1.0 equal
func cryptoEqual(a, b string) bool
