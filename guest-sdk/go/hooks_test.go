package tenter

import (
	"slices"
	"testing"

	"tenter/internal/host"
)

func pass(*Context) error { return nil }

func TestHooksAreListedAndRunByName(t *testing.T) {
	defer clear(hooks)
	Register("refuse", func(*Context) error { return ErrForbidden })
	Register("pass", pass)
	if names := hookNames(); !slices.Equal(names, []string{"pass", "refuse"}) {
		t.Errorf("the hooks are %v", names)
	}
	if failure := runHook("pass", nil); failure != nil {
		t.Errorf("pass gives %#v", failure)
	}
	for name, tag := range map[string]host.Tag{"refuse": host.Forbidden, "unknown": host.Internal} {
		if failure := runHook(name, nil); failure == nil || failure.Tag != tag {
			t.Errorf("%s gives %#v", name, failure)
		}
	}
}

func TestANameIsRegisteredOnce(t *testing.T) {
	defer clear(hooks)
	defer func() {
		if recover() == nil {
			t.Error("the second hook was accepted")
		}
	}()
	Register("pass", pass)
	Register("pass", pass)
}
