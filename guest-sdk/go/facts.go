package tenter

import (
	"slices"
	"strings"
	"time"
)

// User is the authenticated caller.
type User struct {
	ID string `json:"id"`
	// Role is the first of [Context.Roles], or empty if there are none.
	Role string `json:"role"`
	// TenantID is empty if the user has no tenant.
	TenantID string `json:"tenant_id"`
}

// Job is one run of a job.
type Job struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	// Attempt is 1 on the first run.
	Attempt int `json:"attempt"`
}

// Phase says which kind of hook is running.
type Phase string

// The phases.
const (
	PhaseBefore  Phase = "before"
	PhaseAfter   Phase = "after"
	PhaseHandler Phase = "handler"
	PhaseJob     Phase = "job"
)

// fact reads a value whose type the host guarantees.
func (c *Context) fact[T any](pointer string) T {
	value, _, _ := c.Get[T](pointer)
	return value
}

// User is the caller, or nil for an anonymous one.
func (c *Context) User() *User { return c.fact[*User]("/user") }

// Roles are the caller's roles. An anonymous caller has none. The slice is never nil.
func (c *Context) Roles() []string {
	if roles := c.fact[[]string]("/user/roles"); roles != nil {
		return roles
	}
	if role := c.fact[string]("/user/role"); role != "" {
		return []string{role}
	}
	return []string{}
}

// HasRole reports whether role is one of the caller's roles.
func (c *Context) HasRole(role string) bool { return slices.Contains(c.Roles(), role) }

// Claims is the payload of the caller's token, or empty. A number in it is a json.Number.
func (c *Context) Claims() map[string]any {
	if claims := c.fact[map[string]any]("/user/claims"); claims != nil {
		return claims
	}
	return map[string]any{}
}

// Claim reads one claim of the caller's token, as [Context.Get] does.
func (c *Context) Claim[T any](name string) (value T, ok bool, err error) {
	return c.Get[T](Pointer("user", "claims", name))
}

// Job is the running job, or nil in a request.
func (c *Context) Job() *Job { return c.fact[*Job]("/job") }

// JobEvent is the name of a subscriber's event, such as orders.created, or empty.
func (c *Context) JobEvent() string { return c.fact[string]("/job/event") }

// TenantID is the caller's tenant, or empty.
func (c *Context) TenantID() string { return c.fact[string]("/tenant_id") }

// RequestID is the id that the log and X-Request-Id show.
func (c *Context) RequestID() string { return c.fact[string]("/request_id") }

// Now is when the request began.
func (c *Context) Now() time.Time { return c.fact[time.Time]("/now") }

// Phase is the kind of hook that is running.
func (c *Context) Phase() Phase { return Phase(c.fact[string]("/phase")) }

// Resource is the name of the route's resource.
func (c *Context) Resource() string { return c.fact[string]("/resource") }

// Action is the name of the route's endpoint.
func (c *Context) Action() string { return c.fact[string]("/action") }

// Method is the request's HTTP method.
func (c *Context) Method() string { return c.fact[string]("/method") }

// Path is the request's path.
func (c *Context) Path() string { return c.fact[string]("/path") }

// Header is a header of the request, or empty. Credentials need a grant.
func (c *Context) Header(name string) string {
	return c.fact[string](Pointer("headers", strings.ToLower(name)))
}

// PathParam is a parameter of the route, such as id, or empty.
func (c *Context) PathParam(name string) string { return c.fact[string](Pointer("path_params", name)) }

// QueryParam is a parameter of the query string, or empty. It is text, even if the endpoint declares
// another type for it.
func (c *Context) QueryParam(name string) string {
	text, _ := c.host.Get(Pointer("query", name))
	if value, err := decode[string](name, text); err == nil {
		return value
	}
	return string(text)
}

// QueryValue reads a parameter of the query string, as [Context.Get] does. One that the endpoint
// declares has its type, and any other is text.
func (c *Context) QueryValue[T any](name string) (value T, ok bool, err error) {
	return c.Get[T](Pointer("query", name))
}
