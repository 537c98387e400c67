// The hooks of the notes app.
package main

import (
	"strings"

	"tenter"
)

func init() {
	tenter.Register("prepare", prepare)
	tenter.Register("describe", describe)
}

// Go requires a main, but the host never runs it.
func main() {}

// prepare runs before a note is stored: it tidies the title, and gives the note a slug.
func prepare(ctx *tenter.Context) error {
	title, ok, err := ctx.Input[string]("title")
	if err != nil || !ok {
		return err
	}
	words := strings.Fields(title)
	if len(words) == 0 {
		return tenter.Invalid("title", "blank", "must not be blank")
	}
	if err := ctx.SetInput("title", strings.Join(words, " ")); err != nil {
		return err
	}
	return ctx.SetInput("slug", strings.ToLower(strings.Join(words, "-")))
}

// describe runs after a note is read: it adds a member to the response.
func describe(ctx *tenter.Context) error {
	title, _, err := ctx.Data[string]("title")
	if err != nil {
		return err
	}
	return ctx.SetExtra("words", len(strings.Fields(title)))
}
