package abi

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"unsafe"

	"tenter/internal/host"
)

// The world's two exports, as the package tenter supplies them.
var (
	Hooks func() []string
	Run   func(hook string, h host.Host) *host.Failure
)

// The host reads an export's result after it has returned, so both last until the next call.
var (
	reply    [9]uint32
	replyBox outbox
)

// onFirstCall is set only in a snapshot.
var onFirstCall func()

//go:wasmexport hooks
func hooks() unsafe.Pointer {
	replyBox = outbox{}
	names := Hooks()
	copy(reply[:], replyBox.list(nil, replyBox.strings(nil, names...), len(names)))
	return unsafe.Pointer(&reply)
}

//go:wasmexport run
func run(hook string) unsafe.Pointer {
	turn.Lock()
	hook = strings.Clone(hook)
	emptyInbox()
	if onFirstCall != nil {
		onFirstCall()
		onFirstCall = nil
	}
	turn.Unlock()

	c := new(call)
	defer c.crashOnPanic()
	failure := Run(hook, c)

	// Waits for any goroutine that is in the middle of a host call.
	turn.Lock()
	c.ended = true
	turn.Unlock()

	reply[0], replyBox = 0, outbox{}
	if failure != nil {
		copy(reply[:], replyBox.failure(words{1}, failure))
	}
	return unsafe.Pointer(&reply)
}

// crashOnPanic logs a panic as one entry, where the runtime would print many lines. To exit is to
// trap, so the host drops the instance.
func (c *call) crashOnPanic() {
	if value := recover(); value != nil {
		c.Log(host.Error, fmt.Sprintf("panic: %v\n\n%s", value, debug.Stack()))
		os.Exit(2)
	}
}
