--- ISO 8601 dates and times, as seconds since 1970, which `os.time` and `os.date` also use.

local check = require "tenter.check"

local time = {}

local MONTH_LENGTHS = { 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 }

-- From 1 March of the year 0 to 1 January 1970.
local DAYS_BEFORE_1970 = 719468

local function month_length(year, month)
  local is_leap = year % 4 == 0 and (year % 100 ~= 0 or year % 400 == 0)
  return month == 2 and is_leap and 29 or MONTH_LENGTHS[month]
end

-- Years are counted from March here, so that a leap day comes last.
local function days_since_1970(year, month, day)
  local years = month <= 2 and year - 1 or year
  local leap_days = years // 4 - years // 100 + years // 400
  local days_before_month = (153 * ((month + 9) % 12) + 2) // 5

  return years * 365 + leap_days + days_before_month + day - 1 - DAYS_BEFORE_1970
end

-- The numbers that a pattern captures, or nothing.
local function numbers(text, pattern)
  local captures = { text:match(pattern) }
  for index, digits in ipairs(captures) do
    captures[index] = tonumber(digits)
  end
  return table.unpack(captures)
end

local function parse_date(text)
  local year, month, day = numbers(text, "^(%d%d%d%d)%-(%d%d)%-(%d%d)$")
  if not year or not MONTH_LENGTHS[month] or day < 1 or day > month_length(year, month) then
    return nil
  end
  return days_since_1970(year, month, day) * 86400
end

local function parse_clock(text)
  local whole, fraction = text:match("^(%d%d:%d%d:%d%d)[.,](%d+)$")
  local padded = #text == #"00:00" and text .. ":00" or text

  local hour, minute, second = numbers(whole or padded, "^(%d%d):(%d%d):(%d%d)$")
  if not hour or hour > 23 or minute > 59 or second > 60 then
    return nil
  end

  local nanoseconds = tonumber(((fraction or "") .. "000000000"):sub(1, 9))
  return hour * 3600 + minute * 60 + second, nanoseconds
end

local function parse_offset(text)
  if text == "" or text == "Z" or text == "z" then
    return 0
  end

  local hours, minutes = numbers(#text == #"+00" and text .. "00" or text, "^[+-](%d%d):?(%d%d)$")
  if not hours or hours > 23 or minutes > 59 then
    return nil
  end
  return (text:find("^%-") and -1 or 1) * (hours * 3600 + minutes * 60)
end

--- Reads `2026-01-31`, or `2026-01-31T09:30:00.25+01:00`, in which the seconds, their fraction and
--- the offset are optional. With no offset it is UTC.
---@param text string
---@return integer? seconds Whole seconds since 1970, or nil.
---@return integer|string nanoseconds The fraction, or why the text is refused.
---@return integer? offset The seconds by which the text's zone is ahead of UTC.
function time.parse(text)
  check.type(text, "string", "text")

  local rest = #text == #"0000-00-00" and "T00:00" or text:sub(11)
  local clock, zone = rest:match("^[Tt ]([%d:.,]*)(.*)$")

  local midnight = parse_date(text:sub(1, 10))
  local seconds, nanoseconds = parse_clock(clock or "")
  local offset = parse_offset(zone or "")
  if not (midnight and seconds and offset) then
    return nil, "not an ISO 8601 date or time"
  end
  return midnight + seconds - offset, nanoseconds, offset
end

--- The day in UTC, such as `2026-01-31`.
---@param seconds integer
---@return string
function time.format_date(seconds)
  local date = os.date("!*t", seconds)
  return ("%04d-%02d-%02d"):format(date.year, date.month, date.day)
end

--- The time in UTC, such as `2026-01-31T08:30:00.25Z`.
---@param seconds integer
---@param nanoseconds? integer
---@return string
function time.format(seconds, nanoseconds)
  check.type(seconds, "number", "seconds")
  if nanoseconds and (nanoseconds < 0 or nanoseconds > 999999999) then
    error("nanoseconds: out of range", 2)
  end

  local fraction = (".%09d"):format(nanoseconds or 0):gsub("%.?0*$", "")
  return time.format_date(seconds) .. os.date("!T%H:%M:%S", seconds) .. fraction .. "Z"
end

return time
