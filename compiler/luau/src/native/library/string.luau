-- The `string` library, but for patterns, `format` and `pack`.

-- A position from 1, where a negative one counts from the end.
function strings.position(index: number, length: number): number
	return if index < 0 then length + index + 1 else index
end

-- The first and the last position of a range, cut to the string.
local function clamped(length: number, first: number, last: number): (number, number)
	return math.max(strings.position(first, length), 1), math.min(strings.position(last, length), length)
end

function string.len(s: string): number
	return #check.string(s, "len", 1)
end

function string.sub(s: string, first: number, last: number?): string
	s = check.string(s, "sub", 1)
	first, last = clamped(#s, check.integer(first, "sub", 2), check.optional_integer(last, -1, "sub", 3))
	return if first <= last then raw.slice(s, first - 1, last - first + 1) else ""
end

@noinline
local function bytes_of(s: string, first: number, last: number): Values
	local values = raw.listed()
	first, last = clamped(#s, first, last)
	for index = first, last do
		values = raw.with_value(values, raw.byte(s, index - 1))
	end
	return values
end

function string.byte(s: string, first: number?, last: number?): ...number
	s = check.string(s, "byte", 1)
	first = check.optional_integer(first, 1, "byte", 2)
	if last ~= nil then
		return raw.spread(bytes_of(s, first, check.integer(last, "byte", 3)))
	end
	local index = strings.position(first, #s)
	if index >= 1 and index <= #s then
		return raw.byte(s, index - 1)
	end
end

local function byte_argument(code: unknown, index: number): number
	code = check.integer(code, "char", index)
	return if code >= 0 and code <= 255 then code else errors.argument("char", index, "invalid value")
end

local function with_bytes(s: string, index: number, ...: number): string
	if raw.count(...) == 0 then
		return s
	end
	return with_bytes(raw.with_byte(s, byte_argument((...), index)), index + 1, raw.skip(1, ...))
end

function string.char(...: number): string
	return if raw.count(...) == 1 then raw.char(byte_argument((...), 1)) else with_bytes("", 1, ...)
end

@noinline
function string.rep(s: string, count: number): string
	s, count = check.string(s, "rep", 1), check.integer(count, "rep", 2)
	if count <= 0 or s == "" then
		return ""
	elseif #s * count > 2 ^ 30 then
		errors.raise("resulting string too large")
	end
	return raw.string_service("coil_luau_repeat", s, count)
end

@noinline
function string.reverse(s: string): string
	s = check.string(s, "reverse", 1)
	local reversed = raw.with_room("", #s)
	for index = #s - 1, 0, -1 do
		reversed = raw.with_byte(reversed, raw.byte(s, index))
	end
	return reversed
end

-- The string with the 26 letters from `first` on in their other case. It is only copied if it has any.
@noinline
local function with_other_case(s: string, first: number): string
	for start = 0, #s - 1 do
		if raw.byte(s, start) >= first and raw.byte(s, start) < first + 26 then
			local changed = raw.with_room("", #s)
			for index = 0, #s - 1 do
				local byte = raw.byte(s, index)
				changed = raw.with_byte(changed, if byte >= first and byte < first + 26 then raw.bxor(byte, 32) else byte)
			end
			return changed
		end
	end
	return s
end

function string.lower(s: string): string
	return with_other_case(check.string(s, "lower", 1), 65)
end

function string.upper(s: string): string
	return with_other_case(check.string(s, "upper", 1), 97)
end

-- The string from an offset on.
function strings.from(s: string, start: number): string
	return raw.slice(s, start, #s - start)
end

@noinline
local function split_into(pieces: { string }, s: string, separator: string)
	if separator == "" then
		for index = 0, #s - 1 do
			array.append(pieces, raw.slice(s, index, 1))
		end
		return
	end
	while true do
		local found = raw.integer_service("coil_bytes_find", s, separator)
		array.append(pieces, if found < 0 then s else raw.slice(s, 0, found))
		if found < 0 then
			return
		end
		s = strings.from(s, found + #separator)
	end
end

function string.split(s: string, separator: string?): { string }
	local pieces = {}
	split_into(pieces, check.string(s, "split", 1), if separator == nil then "," else check.string(separator, "split", 2))
	return pieces
end
