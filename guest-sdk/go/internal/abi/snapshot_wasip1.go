//go:build tentersnapshot

package abi

import (
	_ "unsafe" // For go:linkname.

	"tenter/internal/jsonx"
)

// beforeSnapshot is called by `tenter snapshot`, after every init.
//
//go:wasmexport wizer-initialize
func beforeSnapshot() {
	warmUp()
	onFirstCall = reseed
}

// warmUp has encoding/json build its codecs for the commonest types, which each instance would do again.
func warmUp() {
	sample := []byte(`{"a":["b",1,true,null]}`)
	if row, err := jsonx.Decode[map[string]any](sample); err == nil {
		_, _ = jsonx.Encode(row)
	}
}

// reseed seeds math/rand and the order of maps from the host. It is in ../../_runtime.
//
//go:linkname reseed runtime.tenterReseed
func reseed()
