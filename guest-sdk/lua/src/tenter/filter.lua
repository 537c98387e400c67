-- Filters, in the form that `find` takes.

local json = require "tenter.json"

local filters = {}

--- A filter that holds where both do. A key that both have goes inside `or`, which may nest only a
--- few levels, so it joins each branch of one that is there already.
---@param first table<string, any>
---@param second table<string, any>
---@return table<string, any>
function filters.both(first, second)
  local merged = {}
  for key, test in pairs(first) do
    merged[key] = test
  end

  local repeated = {}
  for key, test in pairs(second) do
    if merged[key] == nil then
      merged[key] = test
    else
      repeated[key] = test
    end
  end
  if next(repeated) == nil then
    return merged
  end

  local branches = json.array()
  for index, branch in ipairs(merged["or"] or { {} }) do
    branches[index] = filters.both(branch, repeated)
  end
  merged["or"] = branches
  return merged
end

return filters
