package jsonx

import (
	"encoding/json"
	"testing"
)

func TestTheShortCutForStringsAgreesWithEncodingJSON(t *testing.T) {
	for _, want := range []string{"", "plain", `"q"`, `\`, "\n\x01\x7f", "é 🦀 \u2028", "<&>"} {
		text, err := Encode(want)
		var theirs string
		if err != nil || json.Unmarshal(text, &theirs) != nil || theirs != want {
			t.Errorf("%q is written as %s, %v", want, text, err)
		}
		if ours, err := Decode[string](text); err != nil || ours != want {
			t.Errorf("%s is read as %q, %v", text, ours, err)
		}
	}
}

func TestOnlyAnIntegerThatFitsIsAnInt64(t *testing.T) {
	for _, text := range []string{`1.5`, `"1"`, `9223372036854775808`} {
		if n, err := Decode[int64]([]byte(text)); err == nil {
			t.Errorf("%s is read as %d", text, n)
		}
	}
}
