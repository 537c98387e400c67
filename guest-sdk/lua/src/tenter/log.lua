--- The request's log. `print` and `io.write` reach it too.

local log = {}

---@alias tenter.Level "debug"|"info"|"warn"|"error"

local LEVELS = { debug = true, info = true, warn = true, error = true }

--- Where entries go. The engine replaces this, and so may a test.
---@param level tenter.Level
---@param message string
function log.sink(level, message)
  io.stderr:write(level, ": ", message, "\n")
end

---@param level tenter.Level
---@param message any
function log.write(level, message)
  if not LEVELS[level] then
    error("a log level is debug, info, warn or error", 2)
  end
  log.sink(level, tostring(message))
end

---@param message any
function log.debug(message)
  log.write("debug", message)
end

---@param message any
function log.info(message)
  log.write("info", message)
end

---@param message any
function log.warn(message)
  log.write("warn", message)
end

---@param message any
function log.error(message)
  log.write("error", message)
end

return log
