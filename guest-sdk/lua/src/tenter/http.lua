-- Outbound calls, made with `ctx:send`.

local check = require "tenter.check"
local json = require "tenter.json"

local http = {}

--- By name, or as a list of `{ name, value }`, in which a name may come again.
---@alias tenter.Headers table<string, string>|[string, string][]

---@class tenter.SendOptions
---@field headers? tenter.Headers
---@field body? string
---@field json? any In place of `body`. It also sets `content-type`, unless `headers` does.

local OPTIONS = { headers = true, body = true, json = true }

local function find_header(headers, name)
  for _, header in ipairs(headers) do
    if header[1]:lower() == name:lower() then
      return header[2]
    end
  end
  return nil
end

--- Any answer of the server, whatever its status. Redirects are not followed.
---@class tenter.Response
---@field status integer
---@field ok boolean Whether the status is 2xx.
---@field headers [string, string][]
---@field body string
local Response = { __name = "tenter.Response" }
Response.__index = Response

--- The first header of that name, in any case.
---@param name string
---@return string?
function Response:header(name)
  return find_header(self.headers, name)
end

---@return any
function Response:json()
  return json.decode(self.body)
end

local function header_list(headers)
  if json.is_array(headers) then
    return table.move(headers, 1, #headers, 1, {})
  end

  local list = {}
  for name, value in pairs(headers) do
    list[#list + 1] = { name, value }
  end
  table.sort(list, function(left, right)
    return left[1] < right[1]
  end)
  return list
end

--- The body of a request or a response, and its headers as one list of names and values.
---@param options tenter.SendOptions
---@return string body
---@return string[] items
function http.flatten(options)
  check.keys(options, OPTIONS, "an HTTP message")
  check.optional(options.headers, "table", "headers")
  check.optional(options.body, "string", "body")

  local headers = header_list(options.headers or {})
  local body = options.body
  if options.json ~= nil then
    if body then
      error("an HTTP message takes `body` or `json`, not both", 0)
    end

    body = json.encode(options.json)
    if not find_header(headers, "content-type") then
      headers[#headers + 1] = { "content-type", "application/json" }
    end
  end

  local items = {}
  for _, header in ipairs(headers) do
    check.type(header[1], "string", "a header's name")
    check.type(header[2], "string", header[1])
    table.move(header, 1, 2, #items + 1, items)
  end
  return body or "", items
end

--- The headers whose names and values are these.
---@param ... string
---@return [string, string][]
function http.pair_up(...)
  local items = { ... }
  local headers = {}
  for index = 1, #items, 2 do
    headers[#headers + 1] = { items[index], items[index + 1] }
  end
  return headers
end

local function to_response(body, digits, ...)
  local status = tonumber(digits)

  return setmetatable({
    status = status,
    ok = status >= 200 and status < 300,
    headers = http.pair_up(...),
    body = body,
  }, Response)
end

---@param host tenter.Host
---@param method string
---@param url string
---@param options tenter.SendOptions
---@return tenter.Response
function http.send(host, method, url, options)
  local body, items = http.flatten(options)
  return to_response(host("http.send", body, method, url, table.unpack(items)))
end

return http
