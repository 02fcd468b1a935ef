-- For wrk: posts a file's forms in turn, and ends by printing one line of JSON. Each line of the
-- file is the size of the right answer, a space, and the form. wrk does not say which request a
-- reply is for, so a reply counts as wrong if its size is none of those.
--
--   wrk --script clients.lua URL -- FILE

local requests, sizes, threads = {}, {}, {}
local sent = 0
wrong = 0

function setup(thread)
  threads[#threads + 1] = thread
end

function init(arguments)
  wrk.headers["Content-Type"] = "application/x-www-form-urlencoded"
  wrk.headers["Accept"] = "text/csv"
  for line in io.lines(arguments[1]) do
    local size, form = line:match("^(%d+) (.*)$")
    sizes[tonumber(size)] = true
    requests[#requests + 1] = wrk.format("POST", nil, nil, form)
  end
end

function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end

function response(status, _, body)
  if status ~= 200 or not sizes[#body] then wrong = wrong + 1 end
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do failed = failed + thread:get("wrong") end
  print(string.format('{"rate": %f, "median": %f, "slowest_percent": %f, "failed": %d}',
    summary.requests / summary.duration * 1e6, latency:percentile(50) / 1e6,
    latency:percentile(99) / 1e6, failed))
end
