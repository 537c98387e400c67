// `go-wasm --snapshot` adds this file to Go's own runtime, which has no other way to be seeded again.
// If a release of Go changes these names, the build fails.

package runtime

import _ "unsafe" // For go:linkname.

//go:linkname tenterReseed
func tenterReseed() {
	globalRand.init = false
	randinit()
	mrandinit(getg().m)
}
