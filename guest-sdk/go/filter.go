package tenter

// Narrow, in a list's before hook, keeps only the rows that pass filter and every earlier one.
// filter is as in [Criteria].
func (c *Context) Narrow(filter map[string]any) error {
	// Through JSON, so that its branches have known types, and the caller's maps stay as they are.
	text, err := encode(filter)
	if err != nil {
		return err
	}

	held, _, err := c.Get[map[string]any]("/filter")
	if err != nil {
		return err
	}
	if held == nil {
		held = map[string]any{}
	}

	if err := require(held, text); err != nil {
		return err
	}
	return c.Set("/filter", held)
}

// require makes held require the filter in text too. A key that both have goes into an "or" with
// one branch, or into each branch of the "or" that is there, since a filter has room for only one.
func require(held map[string]any, text []byte) error {
	clashes, err := decode[map[string]any]("filter", text)
	if err != nil {
		return err
	}

	for key, test := range clashes {
		if _, taken := held[key]; !taken {
			held[key] = test
			delete(clashes, key)
		}
	}
	if len(clashes) == 0 {
		return nil
	}

	if _, found := held["or"]; !found {
		held["or"] = []any{clashes}
		return nil
	}
	return requireInEach(held["or"], clashes)
}

func requireInEach(group any, filter map[string]any) error {
	misshapen := Internal("the `or` of a filter is a list of filters")
	branches, ok := group.([]any)
	if !ok {
		return misshapen
	}

	text, err := encode(filter)
	if err != nil {
		return err
	}

	for _, branch := range branches {
		held, ok := branch.(map[string]any)
		if !ok {
			return misshapen
		}
		if err := require(held, text); err != nil {
			return err
		}
	}
	return nil
}
