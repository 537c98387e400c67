// Package tenter is for writing Tenter hooks in Go. A hook is a plain function, which a main package
// registers in init:
//
//	func init() { tenter.Register("normalize", normalize) }
//
//	func main() {}
//
//	func normalize(ctx *tenter.Context) error {
//		email, ok, err := ctx.Input[string]("email")
//		if !ok {
//			return err
//		}
//		return ctx.SetInput("email", strings.ToLower(email))
//	}
//
// The script go-wasm, beside this file, builds the module. The package tentertest runs a hook
// without the host.
package tenter

import (
	"maps"
	"slices"

	"tenter/internal/host"
)

// A Hook runs around an operation, as a handler, or as a job. Any error undoes the request. The
// client gets the first [Error] in its tree, or a 500 if there is none.
type Hook func(ctx *Context) error

var hooks = map[string]Hook{}

// Register makes hook available to resource files under name. Call it from init, since main never
// runs. It panics if the name is empty or taken, or the hook is nil.
func Register(name string, hook Hook) {
	if name == "" || hook == nil {
		panic("tenter: Register needs a name and a hook")
	}
	if hooks[name] != nil {
		panic("tenter: two hooks are named " + name)
	}
	hooks[name] = hook
}

func hookNames() []string { return slices.Sorted(maps.Keys(hooks)) }

func runHook(name string, h host.Host) *host.Failure {
	hook := hooks[name]
	if hook == nil {
		return toFailure(Internal("no hook is named " + name))
	}
	return toFailure(hook(NewContext(h)))
}
