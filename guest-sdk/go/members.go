package tenter

// Input reads a field of the body, or of a job's payload, as [Context.Get] does.
func (c *Context) Input[T any](key string) (value T, ok bool, err error) {
	return c.Get[T](Pointer("input", key))
}

// SetInput writes a field of the body, in a before hook.
func (c *Context) SetInput(key string, value any) error {
	return c.Set(Pointer("input", key), value)
}

// Data reads a field of the row, in an after hook, as [Context.Get] does.
func (c *Context) Data[T any](key string) (value T, ok bool, err error) {
	return c.Get[T](Pointer("data", key))
}

// SetData writes a field of the response's row, in an after hook or a handler.
func (c *Context) SetData(key string, value any) error {
	return c.Set(Pointer("data", key), value)
}

// Existing reads a field of the row as it was before this request, as [Context.Get] does.
// In a job that subscribes to an update, that is the row before the update.
func (c *Context) Existing[T any](key string) (value T, ok bool, err error) {
	return c.Get[T](Pointer("existing", key))
}

// Session reads what an earlier hook of this request left, as [Context.Get] does.
func (c *Context) Session[T any](key string) (value T, ok bool, err error) {
	return c.Get[T](Pointer("session", key))
}

// SetSession writes a value for the later hooks of this request.
func (c *Context) SetSession(key string, value any) error {
	return c.Set(Pointer("session", key), value)
}

// Extra reads a member that a hook added to the response's data, as [Context.Get] does.
func (c *Context) Extra[T any](key string) (value T, ok bool, err error) {
	return c.Get[T](Pointer("response_extras", key))
}

// SetExtra writes a member that is added to the response's data, and never stored.
func (c *Context) SetExtra(key string, value any) error {
	return c.Set(Pointer("response_extras", key), value)
}

// Config reads a member of this module's config, as [Context.Get] does.
func (c *Context) Config[T any](key string) (value T, ok bool, err error) {
	return c.Get[T](Pointer("config", key))
}

// SetHeader sets a header of the response.
func (c *Context) SetHeader(name, value string) error {
	return c.Set(Pointer("response_headers", name), value)
}

// Respond gives a handler's answer. The status is a 2xx.
func (c *Context) Respond(status int, data any) error {
	if err := c.Set("/status", status); err != nil {
		return err
	}
	return c.Set("/data", data)
}
