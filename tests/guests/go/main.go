// The scripted guest: see the README one folder up.
package main

import (
	"bytes"
	"cmp"
	"encoding/json"

	"tenter"
)

func init() {
	for _, name := range []string{"before", "after", "handler"} {
		tenter.Register(name, func(ctx *tenter.Context) error { return play(ctx, ctx.Header("x-"+name)) })
	}
	tenter.Register("job", func(ctx *tenter.Context) error {
		script, _, err := ctx.Input[string]("script")
		if err != nil {
			return err
		}
		return play(ctx, script)
	})
}

func main() {}

func play(ctx *tenter.Context, script string) error {
	for _, next := range parse[[]step]([]byte(cmp.Or(script, "[]"))) {
		if err := next.run(ctx); err != nil {
			return err
		}
	}
	return nil
}

// parse reads a part of the script. A script that is wrong is a fault of the test.
func parse[T any](text json.RawMessage) (value T) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		panic(err)
	}
	return value
}
