-- For wrk: with the argument `create`, posts people with addresses that all differ. With `replay FILE`,
-- sends the file's requests, each ended by a form feed, over and over. Prints JSON.
local creates, count, replayed = false, 0, {}

function init(arguments)
  creates = arguments[1] == "create"
  if arguments[1] ~= "replay" then return end
  for text in assert(io.open(arguments[2], "rb")):read("*a"):gmatch("[^\f]+") do
    replayed[#replayed + 1] = text
  end
end

function request()
  count = count + 1
  if #replayed > 0 then return replayed[count % #replayed + 1] end
  if not creates then return wrk.format() end
  local body = string.format('{"email":"Kim.%d.%d@Example.com","name":"Kim"}', os.time(), count)
  return wrk.format("POST", nil, { ["Content-Type"] = "application/json" }, body)
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format('{"rate":%f,"p50":%f,"p99":%f,"requests":%d,"errors":%d}',
    summary.requests / summary.duration * 1e6, latency:percentile(50) / 1000, latency:percentile(99) / 1000,
    summary.requests, errors.status + errors.timeout + errors.read + errors.write + errors.connect))
end
