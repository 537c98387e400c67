// Package abi speaks the component model's canonical ABI to the real host. It is empty on any target
// but wasip1, and is the only package of the SDK that sees an address.
package abi
