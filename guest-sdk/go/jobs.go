package tenter

import "time"

// Enqueue queues a job that starts once the request has committed, and gives its id.
func (c *Context) Enqueue(job string, payload any) (id string, err error) {
	text, err := encode(payload)
	if err != nil {
		return "", err
	}
	id, err = c.host.Enqueue(job, text)
	return id, fromHost(err)
}

// EnqueueAt is [Context.Enqueue] for a job that is not to start before due.
func (c *Context) EnqueueAt(job string, payload any, due time.Time) (id string, err error) {
	text, err := encode(payload)
	if err != nil {
		return "", err
	}
	id, err = c.host.EnqueueAt(job, text, due.UTC().Format(time.RFC3339Nano))
	return id, fromHost(err)
}
