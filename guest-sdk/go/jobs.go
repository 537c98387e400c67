package tenter

// Enqueue queues a job that starts once the request has committed, and gives its id.
func (c *Context) Enqueue(job string, payload any) (id string, err error) {
	text, err := encode(payload)
	if err != nil {
		return "", err
	}
	id, err = c.host.Enqueue(job, text)
	return id, fromHost(err)
}
