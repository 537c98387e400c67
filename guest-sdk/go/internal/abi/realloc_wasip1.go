package abi

import "unsafe"

// The host calls cabi_realloc for room for each string and list that it hands over. Any import that
// is called meanwhile traps, and Go's collector and scheduler both read the clock, which is one. So
// the usual path only moves an offset in a buffer, the inbox, and is nosplit, since a stack check
// can enter the scheduler. What arrives is copied out before the next host call.

const (
	wasmPage = 64 << 10
	// Enough for most calls, so that they allocate nothing here.
	inboxSize = 16 << 10
)

var (
	// The WASI adapter may ask for its stack and its state, a page each, while the runtime starts
	// and has no heap. It keeps them for good. In a snapshot it asks later, at its first use, which
	// is before the host hands over any list.
	adapterPages [2*wasmPage + 32]byte
	adapter      arena

	firstInbox [inboxSize]byte
	inbox      = arena{bytes: firstInbox[:]}
	// outgrown keeps full inboxes from the collector until their contents have been read.
	outgrown [][]byte

	started bool
)

func init() {
	started = true
}

type arena struct {
	bytes []byte
	used  uintptr
}

// take gives nil if there is no room.
//
//go:nosplit
func (a *arena) take(size, align uintptr) unsafe.Pointer {
	base := unsafe.Pointer(unsafe.SliceData(a.bytes))
	start := a.used + -(uintptr(base)+a.used)&(align-1)
	// Even an empty block lies inside the buffer, as the collector requires of a pointer.
	if start+size >= uintptr(len(a.bytes)) {
		return nil
	}
	a.used = start + size
	return unsafe.Add(base, start)
}

//go:wasmexport cabi_realloc
//go:nosplit
func realloc(old unsafe.Pointer, oldSize, align, size uint32) unsafe.Pointer {
	if !started || size == wasmPage && align > 1 {
		// It may be that no initializer has run yet.
		adapter.bytes = adapterPages[:]
		if page := adapter.take(uintptr(size), uintptr(align)); page != nil {
			return page
		}
	}
	block := inbox.take(uintptr(size), uintptr(align))
	if block == nil {
		// A pinned goroutine is not preempted, and neither starts a collection nor assists one. The
		// allocator still times its scavenging, so the adapter repeats its last reading of the clock.
		procPin()
		pauseClock(true)
		growInbox(uintptr(size) + inboxSize)
		pauseClock(false)
		procUnpin()
		block = inbox.take(uintptr(size), uintptr(align))
	}
	if oldSize > 0 {
		copy(unsafe.Slice((*byte)(block), size), unsafe.Slice((*byte)(old), oldSize))
	}
	return block
}

//go:noinline
func growInbox(size uintptr) {
	outgrown = append(outgrown, inbox.bytes)
	inbox = arena{bytes: make([]byte, size)}
}

func emptyInbox() {
	inbox.used, outgrown = 0, nil
}

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()

//go:wasmimport wasi_snapshot_preview1 adapter_monotonic_clock_set_paused
func pauseClock(paused bool)
