-- The app's data, inside the request's transaction.

local check = require "tenter.check"
local json = require "tenter.json"

--- One value, or the values of a composite key in the schema's order.
---@alias tenter.Key string|integer|any[]

--- A filter's key may be a path through relations, such as `["author.name"]`, or `["or"]` with a list of
--- filters of which one must hold.
---@class tenter.Query
---@field filter? table<string, any> Such as `{ status = "open", total = { gte = 5 } }`.
---@field sort? string[] Field names, each with `-` in front for descending order.
---@field limit? integer
---@field offset? integer
---@field include? string[] Relation paths, such as `comments.author`, whose rows `find` adds to each row.
---@field count? string[] Relation paths whose rows `find` counts: `comments` adds `comments_count`.

--- The rows of one resource. Each row that it gives is a copy: `update` stores a change.
---@class tenter.Records
---@field private host tenter.Host
---@field private resource string
local Records = {}
Records.__index = Records

local QUERY_KEYS = { filter = true, sort = true, limit = true, offset = true, include = true, count = true }

local function key_text(key)
  if type(key) == "string" then
    return key
  elseif math.type(key) == "integer" or json.is_array(key) then
    return json.encode(key)
  end
  error(("an id is a string, an integer or a list, not %s"):format(key), 3)
end

-- An empty table would be written as an object.
local function unless_empty(list)
  if type(list) == "table" and next(list) == nil then
    return nil
  end
  return list
end

local function query_text(query, with_relations)
  if query == nil then
    return "{}"
  end
  check.type(query, "table", "query")
  check.keys(query, QUERY_KEYS, "a query")

  local parts = { filter = query.filter, sort = unless_empty(query.sort), limit = query.limit, offset = query.offset }
  if with_relations then
    parts.include, parts.count = unless_empty(query.include), unless_empty(query.count)
  end
  return json.encode(parts)
end

---@param host tenter.Host
---@param resource string
---@return tenter.Records
function Records.new(host, resource)
  return setmetatable({ host = host, resource = resource }, Records)
end

--- Raises `not_found` if there is no such row.
---@param id tenter.Key
---@return table<string, any>
function Records:get(id)
  return json.decode(self.host("records.get", self.resource, key_text(id)))
end

--- At most 1,000 rows.
---@param query? tenter.Query
---@return table<string, any>[]
function Records:find(query)
  return json.decode(self.host("records.find", self.resource, query_text(query, true)))
end

--- Ignores `include` and `count`, so one query serves here and in `find`.
---@param query? tenter.Query
---@return integer
function Records:count(query)
  return json.decode(self.host("records.count", self.resource, query_text(query)))
end

--- Gives the row as it was stored.
---@param row table<string, any>
---@return table<string, any>
function Records:create(row)
  check.type(row, "table", "row")
  return json.decode(self.host("records.create", self.resource, json.encode(row)))
end

--- Gives the row as it was stored.
---@param id tenter.Key
---@param change table<string, any>
---@return table<string, any>
function Records:update(id, change)
  check.type(change, "table", "change")
  return json.decode(self.host("records.update", self.resource, key_text(id), json.encode(change)))
end

---@param id tenter.Key
function Records:delete(id)
  self.host("records.delete", self.resource, key_text(id))
end

return Records
