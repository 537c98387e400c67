package tenter

import (
	"fmt"

	"tenter/internal/host"
)

// Debugf writes to the request's log, at the level debug.
func (c *Context) Debugf(format string, args ...any) { c.logf(host.Debug, format, args...) }

// Infof writes to the request's log, at the level info.
func (c *Context) Infof(format string, args ...any) { c.logf(host.Info, format, args...) }

// Warnf writes to the request's log, at the level warn.
func (c *Context) Warnf(format string, args ...any) { c.logf(host.Warn, format, args...) }

// Errorf writes to the request's log, at the level error. It does not fail the hook.
func (c *Context) Errorf(format string, args ...any) { c.logf(host.Error, format, args...) }

func (c *Context) logf(level host.Level, format string, args ...any) {
	c.host.Log(level, fmt.Sprintf(format, args...))
}
