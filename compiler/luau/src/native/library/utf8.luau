-- The `utf8` library. Positions count from 1.

utf8.charpattern = "[\0-\x7F\xC2-\xF4][\x80-\xBF]*"

-- The character at a position and the position after it, or nil if it is not valid.
local function decode(s: string, position: number): (number?, number)
	local code = raw.integer_service("coil_luau_utf8_decode", strings.from(s, position - 1))
	local size = if code < 0x80 then 1 elseif code < 0x800 then 2 elseif code < 0x10000 then 3 else 4
	return if code >= 0 then code else nil, position + size
end

local function is_continuation(s: string, position: number): boolean
	return position <= #s and raw.band(raw.byte(s, position - 1), 0xC0) == 0x80
end

local function position_argument(s: string, position: number?, default: number, name: string, index: number): number
	return math.max(strings.position(check.optional_integer(position, default, name, index), #s), 0)
end

@noinline
local function encoded(codes: Values): string
	local s = ""
	for index = 1, raw.value_count(codes) do
		local code = check.integer(raw.value_at(codes, index - 1), "char", index)
		if code < 0 or code > 0x10FFFF then
			errors.argument("char", index, "value out of range")
		end
		local more = if code < 0x80 then 0 elseif code < 0x800 then 1 elseif code < 0x10000 then 2 else 3
		local marker = if more == 0 then 0 else raw.shift_right(0xF00, more + 1)
		s = raw.with_byte(s, raw.band(raw.bor(marker, raw.shift_right(code, 6 * more)), 0xFF))
		for rest = more - 1, 0, -1 do
			s = raw.with_byte(s, 0x80 + raw.band(raw.shift_right(code, 6 * rest), 0x3F))
		end
	end
	return s
end

function utf8.char(...: number): string
	return encoded(raw.listed(...))
end

@noinline
local function decoded(s: string, first: number?, last: number?): Values
	local position = position_argument(s, first, 1, "codepoint", 2)
	last = position_argument(s, last, position, "codepoint", 3)
	if position < 1 or last > #s then
		errors.argument("codepoint", if position < 1 then 2 else 3, "out of range")
	end
	local codes = raw.listed()
	while position <= last do
		local code, after = decode(s, position)
		codes, position = raw.with_value(codes, code or errors.raise("invalid UTF-8 code")), after
	end
	return codes
end

function utf8.codepoint(s: string, first: number?, last: number?): ...number
	return raw.spread(decoded(check.string(s, "codepoint", 1), first, last))
end

@noinline
function utf8.len(s: string, first: number?, last: number?): (number?, number?)
	s = check.string(s, "len", 1)
	local position, count = position_argument(s, first, 1, "len", 2), 0
	last = position_argument(s, last, -1, "len", 3)
	if position < 1 or position > #s + 1 then
		errors.argument("len", 2, "initial position out of string")
	elseif last > #s then
		errors.argument("len", 3, "final position out of string")
	end
	while position <= last do
		local code, after = decode(s, position)
		if not code then
			return nil, position
		end
		position, count = after, count + 1
	end
	return count
end

-- The start of the character before or after the one at a position.
local function neighbour(s: string, position: number, step: number): number
	repeat
		position += step
	until position <= 1 or not is_continuation(s, position)
	return position
end

@noinline
function utf8.offset(s: string, count: number, start: number?): number?
	s, count = check.string(s, "offset", 1), check.integer(count, "offset", 2)
	local position = position_argument(s, start, if count >= 0 then 1 else #s + 1, "offset", 3)
	if position < 1 or position > #s + 1 then
		errors.argument("offset", 3, "position out of range")
	elseif count == 0 then
		return neighbour(s, position + 1, -1)
	elseif is_continuation(s, position) then
		errors.raise("initial position is a continuation byte")
	end
	for _ = 1, if count > 0 then count - 1 else 0 - count do
		if position == (if count > 0 then #s + 1 else 1) then
			return nil
		end
		position = neighbour(s, position, math.sign(count))
	end
	return position
end

@noinline
local function next_code(s: string, previous: number): (number, number)
	s, previous = check.string(s, "codes", 1), check.integer(previous, "codes", 2)
	local position = if previous < 1 then 1 else neighbour(s, previous, 1)
	if position <= #s then
		local code, after = decode(s, position)
		if not code or is_continuation(s, after) then
			errors.raise("invalid UTF-8 code")
		end
		return position, code
	end
end

function utf8.codes(s: string): (unknown, string, number)
	return next_code, check.string(s, "codes", 1), 0
end
