package tenter

import "encoding/base64"

// BodyText is the body as it came. ok is false if it is not UTF-8, or the endpoint has no accepts.
func (c *Context) BodyText() (text string, ok bool) {
	text, ok, _ = c.Get[string]("/body/text")
	return text, ok
}

// BodyBytes is the body as it came, or nil if the endpoint has no accepts.
func (c *Context) BodyBytes() []byte { return c.fact[[]byte]("/body/base64") }

// RespondText sends text in place of JSON. The endpoint lists the type under produces.
func (c *Context) RespondText(contentType, text string) error {
	return c.Set("/response", map[string]string{"content_type": contentType, "text": text})
}

// RespondBytes sends bytes in place of JSON. The endpoint lists the type under produces.
func (c *Context) RespondBytes(contentType string, bytes []byte) error {
	encoded := base64.StdEncoding.EncodeToString(bytes)
	return c.Set("/response", map[string]string{"content_type": contentType, "base64": encoded})
}

// Redirect gives a handler's answer that leads elsewhere. The status is a 3xx, such as 303.
func (c *Context) Redirect(status int, url string) error {
	if err := c.SetHeader("location", url); err != nil {
		return err
	}
	return c.Set("/status", status)
}
