-- For one thread of wrk: posts each line of a file once, as a SPARQL update, and then exits. The
-- status is 0 only if every update was acknowledged.
--
--   wrk --threads 1 --script send.lua URL -- FILE

local requests = {}
local allowed, sent, acknowledged = 0, 0, 0
local NEVER_MILLISECONDS = 1e9

local function fail(message)
  io.stderr:write(message, "\n")
  os.exit(1)
end

function init(arguments)
  wrk.headers["Content-Type"] = "application/sparql-update"
  for update in io.lines(arguments[1]) do
    requests[#requests + 1] = wrk.format("POST", nil, nil, update)
  end
end

-- wrk has no limit on the number of requests, so a connection that has none left waits.
function delay()
  allowed = allowed + 1
  return allowed <= #requests and 0 or NEVER_MILLISECONDS
end

function request()
  -- Before it connects, wrk asks for one request to inspect, which it does not send.
  if allowed == 0 then return requests[1] end
  sent = sent + 1
  -- Only a connection that wrk has had to open again asks without a call of delay().
  if sent > allowed or sent > #requests then fail("a connection broke") end
  return requests[sent]
end

function response(status, _, body)
  if status >= 300 then fail("HTTP " .. status .. ": " .. body) end
  acknowledged = acknowledged + 1
  if acknowledged == #requests then os.exit(0) end
end

function done()
  fail("the time ran out")
end
