package abi

import "unsafe"

// result has room for the largest that an import writes: result<u64, error>, aligned to 8.
type result [5]uint64

//go:wasmimport tenter:controller/context@1.0.0 get
func contextGet(pointer string, out *result)

//go:wasmimport tenter:controller/context@1.0.0 set
func contextSet(pointer string, some bool, json string, out *result)

//go:wasmimport tenter:controller/records@1.0.0 get
func recordsGet(resource, id string, out *result)

//go:wasmimport tenter:controller/records@1.0.0 find
func recordsFind(resource, query string, out *result)

//go:wasmimport tenter:controller/records@1.0.0 count
func recordsCount(resource, query string, out *result)

//go:wasmimport tenter:controller/records@1.0.0 create
func recordsCreate(resource, body string, out *result)

//go:wasmimport tenter:controller/records@1.0.0 update
func recordsUpdate(resource, id, body string, out *result)

//go:wasmimport tenter:controller/records@1.0.0 delete
func recordsDelete(resource, id string, out *result)

//go:wasmimport tenter:controller/records@1.0.0 query
func recordsQuery(name, params string, out *result)

//go:wasmimport tenter:controller/jobs@1.0.0 enqueue
func jobsEnqueue(name, payload string, out *result)

//go:wasmimport tenter:controller/http@1.0.0 send
func httpSend(method, url string, headers, headerCount uint32, body unsafe.Pointer, bodySize uint32, out *result)

//go:wasmimport tenter:controller/log@1.0.0 write
func logWrite(level uint32, message string)
