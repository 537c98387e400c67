// The benchmark's hook, in Go.
package main

import (
	"strings"

	"tenter"
)

func init() {
	tenter.Register("normalize", func(ctx *tenter.Context) error {
		email, _, err := ctx.Input[string]("email")
		if err != nil {
			return err
		}
		return ctx.SetInput("email", strings.ToLower(email))
	})
}

func main() {}
