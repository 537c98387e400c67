-- For wrk: with the argument `create`, posts people with addresses that all differ. Prints JSON.
local creates, count = false, 0

function init(arguments)
  creates = arguments[1] == "create"
end

function request()
  if not creates then return wrk.format() end
  count = count + 1
  local body = string.format('{"email":"Kim.%d.%d@Example.com","name":"Kim"}', os.time(), count)
  return wrk.format("POST", nil, { ["Content-Type"] = "application/json" }, body)
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format('{"rate":%f,"p50":%f,"p99":%f,"requests":%d,"errors":%d}',
    summary.requests / summary.duration * 1e6, latency:percentile(50) / 1000, latency:percentile(99) / 1000,
    summary.requests, errors.status + errors.timeout + errors.read + errors.write + errors.connect))
end
