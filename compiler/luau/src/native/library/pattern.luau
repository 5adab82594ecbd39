-- The functions of `string` that take a pattern. The runtime does the matching, and remembers the
-- captures of the last match. Offsets count from 0.

type Replacement = string | number | Table | (...string) -> unknown

-- Where the first match from an offset on starts, or -1.
@noinline
local function search(s: string, pattern: string, from: number, may_anchor: number): number
	local start = raw.integer_service("coil_luau_match", s, pattern, from, may_anchor)
	return if start < -1 then errors.from_service() else start
end

local function match_end(): number
	return raw.within(raw.integer_service("coil_luau_capture_end", 0), 0, 2 ^ 32 - 1)
end

-- Capture 0 is the whole match.
@noinline
local function captured_text(s: string, index: number): string
	local start = raw.integer_service("coil_luau_capture_start", index)
	return raw.slice(s, start, raw.integer_service("coil_luau_capture_end", index) - start)
end

local function captured_texts(s: string, index: number, count: number): ...string
	if index <= count then
		return captured_text(s, index), captured_texts(s, index + 1, count)
	end
end

@noinline
local function captured_value(s: string, index: number): string | number
	local finish = raw.integer_service("coil_luau_capture_end", index)
	if finish < -1 then
		errors.from_service()
	end
	return if finish < 0 then raw.integer_service("coil_luau_capture_start", index) + 1 else captured_text(s, index)
end

@noinline
local function captured_values(s: string, first: number): Values
	local values, count = raw.listed(), raw.integer_service("coil_luau_capture_count")
	for index = if count == 0 then first else 1, count do
		values = raw.with_value(values, captured_value(s, index))
	end
	return values
end

-- The captures of the last match. If the pattern has none, they start from `first`: 0 for the whole
-- match, or 1 for nothing. Their number is known in advance for most constant patterns.
local function captures(s: string, pattern: Literal, first: number): ...(string | number)
	local count = raw.capture_count(pattern)
	if count then
		return captured_texts(s, if count == 0 then first else 1, count)
	end
	return raw.spread(captured_values(s, first))
end

local function first_capture(s: string, pattern: Literal): string | number
	local count = raw.capture_count(pattern)
	if count then
		return captured_text(s, math.min(count, 1))
	end
	return captured_value(s, math.min(raw.integer_service("coil_luau_capture_count"), 1))
end

local function start_offset(s: string, start: number?, name: string): number
	return math.max(strings.position(check.optional_integer(start, 1, name, 3), #s), 1) - 1
end

function string.find(s: string, pattern: string, start: number?, is_plain: boolean?): ...(string | number)?
	s, pattern = check.string(s, "find", 1), check.string(pattern, "find", 2)
	local from = start_offset(s, start, "find")
	if from > #s then
		return nil
	elseif is_plain or raw.integer_service("coil_luau_is_plain", pattern) ~= 0 then
		local found = raw.integer_service("coil_bytes_find", strings.from(s, from), pattern)
		if found >= 0 then
			return raw.within(from + found + 1, 1, 2 ^ 32 - 1), raw.within(from + found + #pattern, 0, 2 ^ 32 - 1)
		end
	else
		local found = search(s, pattern, from, 1)
		if found >= 0 then
			return raw.within(found + 1, 1, 2 ^ 32 - 1), match_end(), captures(s, pattern, 1)
		end
	end
	return nil
end

function string.match(s: string, pattern: string, start: number?): ...(string | number)?
	s, pattern = check.string(s, "match", 1), check.string(pattern, "match", 2)
	if search(s, pattern, start_offset(s, start, "match"), 1) < 0 then
		return nil
	end
	return captures(s, pattern, 0)
end

function string.gmatch(subject: string, sought: string): () -> ...(string | number)
	local s, pattern, from = check.string(subject, "gmatch", 1), check.string(sought, "gmatch", 2), 0
	return function()
		local start = search(s, pattern, from, 0)
		if start >= 0 then
			from = math.max(match_end(), start + 1)
			return captures(s, pattern, 0)
		end
	end
end

-- What takes the place of the last match.
local function replacement(s: string, pattern: Literal, rule: Replacement): string
	if type(rule) == "string" then
		if raw.integer_service("coil_bytes_find", rule, "%") < 0 then
			return rule
		elseif raw.integer_service("coil_luau_check_replacement", rule) < 0 then
			errors.from_service()
		end
		return raw.string_service("coil_luau_replacement", s, rule)
	end
	local whole = captured_text(s, 0)
	local value = if type(rule) == "table" then rule[first_capture(s, pattern)] else rule(captures(s, pattern, 0))
	if value and type(value) ~= "string" and type(value) ~= "number" then
		errors.raise(`invalid replacement value (a {type(value)})`)
	end
	return if value then tostring(value) else whole
end

@noinline
function string.gsub(s: string, pattern: Literal, rule: Replacement, most: number?): (string, number)
	s, pattern = check.string(s, "gsub", 1), check.string(pattern, "gsub", 2)
	most = check.optional_integer(most, #s + 1, "gsub", 4)
	if type(rule) == "number" then
		rule = tostring(rule)
	elseif type(rule) ~= "string" and type(rule) ~= "table" and type(rule) ~= "function" then
		errors.mismatch("gsub", 3, "string/function/table", type(rule))
	end
	if string.byte(pattern) == 94 then
		most = math.min(most, 1)
	end
	local result, copied, from, count = "", 0, 0, 0
	while count < most do
		local start = search(s, pattern, from, 1)
		if start < 0 then
			break
		end
		local finish = match_end()
		result ..= raw.slice(s, copied, start - copied)
		result ..= replacement(s, pattern, rule)
		copied, from, count = finish, math.max(finish, start + 1), count + 1
	end
	return result .. strings.from(s, copied), count
end
