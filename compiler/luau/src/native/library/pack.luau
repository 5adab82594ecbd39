-- `string.pack`, `string.unpack` and `string.packsize`. Offsets count from 0.

type Kind = "signed" | "unsigned" | "float" | "fixed" | "counted" | "terminated" | "padding" | "alignment" | "none"

-- A format that is being read, with the byte order and the greatest alignment that it has chosen so far.
type Reader = { name: string, format: string, next: number, is_little: boolean, alignment: number }

@noinline
local function start_reading(format: unknown, name: string): Reader
	format = check.string(format, name, 1)
	local zero = raw.integer_service("coil_bytes_find", format, "\0")
	format = if zero < 0 then format else raw.slice(format, 0, zero)
	return { name = name, format = format, next = 0, is_little = true, alignment = 1 }
end

local function has_more(reader: Reader): boolean
	return reader.next < #reader.format
end

@cold
local function read_count(reader: Reader): number?
	local count = nil
	while has_more(reader) do
		local digit = raw.byte(reader.format, reader.next) - 48
		if digit < 0 or digit > 9 then
			break
		end
		count = 10 * (count or 0) + digit
		reader.next += 1
		if count > 2 ^ 30 then
			errors.raise("size specifier is too large")
		end
	end
	return count
end

@cold
local function read_width(reader: Reader, default: number): number
	local width = read_count(reader) or default
	return if width >= 1 and width <= 16 then width else errors.raise(`integral size ({width}) out of limits [1,16]`)
end

-- The next option's kind and size.
@cold
local function read_option(reader: Reader): (Kind, number)
	local letter = raw.slice(reader.format, reader.next, 1)
	reader.next += 1
	local integer = raw.integer_service("coil_bytes_find", "bBhHjJlLiI", letter)
	if integer >= 0 then
		local size = if integer < 8 then raw.shift_left(1, integer // 2) else read_width(reader, 4)
		return if integer % 2 == 0 then "signed" else "unsigned", size
	elseif letter == "T" then
		return "unsigned", 4
	elseif letter == "f" or letter == "d" or letter == "n" then
		return "float", if letter == "f" then 4 else 8
	elseif letter == "c" then
		return "fixed", read_count(reader) or errors.raise("missing size for format option 'c'")
	elseif letter == "s" then
		return "counted", read_width(reader, 4)
	elseif letter == "z" then
		return "terminated", 0
	elseif letter == "x" then
		return "padding", 1
	elseif letter == "X" then
		return "alignment", 0
	elseif letter == "<" or letter == "=" or letter == ">" then
		reader.is_little = letter ~= ">"
	elseif letter == "!" then
		reader.alignment = read_width(reader, 8)
	elseif letter ~= " " then
		errors.raise(`invalid format option '{letter}'`)
	end
	return "none", 0
end

-- The next option's kind and size, and how many bytes must be skipped at an offset to align it.
@cold
local function read_item(reader: Reader, offset: number): (Kind, number, number)
	local kind, size = read_option(reader)
	local alignment = if kind == "fixed" then 1 else size
	if kind == "alignment" then
		local model = "none"
		if has_more(reader) then
			model, alignment = read_option(reader)
		end
		if model == "fixed" or alignment == 0 then
			errors.argument(reader.name, 1, "invalid next option for option 'X'")
		end
	end
	alignment = math.clamp(alignment, 1, reader.alignment)
	if raw.band(alignment, alignment - 1) ~= 0 then
		errors.argument(reader.name, 1, "format asks for alignment not power of 2")
	end
	return kind, size, (0 - offset) % alignment
end

local function has_value(kind: Kind): boolean
	return kind ~= "padding" and kind ~= "alignment" and kind ~= "none"
end

local function in_order(reader: Reader, bytes: string): string
	return if reader.is_little then bytes else string.reverse(bytes)
end

-- The low bytes of a whole number in two's complement, the lowest first.
@cold
local function little_endian(number: number, size: number): string
	local bytes = ""
	for _ = 1, size do
		bytes, number = raw.with_byte(bytes, raw.band(number % 256, 255)), number // 256
	end
	return bytes
end

@cold
local function packed_number(kind: Kind, size: number, number: number, index: number): string
	if kind == "float" and size == 4 then
		return little_endian(raw.integer_service("coil_luau_f32_to_bits", number), 4)
	elseif kind == "float" then
		local low, high = raw.integer_service("coil_luau_f64_to_bits", number, 0), raw.integer_service("coil_luau_f64_to_bits", number, 32)
		return little_endian(low, 4) .. little_endian(high, 4)
	end
	number = if raw.abs(number) < 2 ^ 63 then raw.trunc(number) else -2 ^ 63
	local lowest = if kind == "signed" then -256 ^ size / 2 else 0
	if size < 8 and (number < lowest or number >= lowest + 256 ^ size) then
		errors.argument("pack", index, if kind == "signed" then "integer overflow" else "unsigned overflow")
	end
	return little_endian(number, if kind == "signed" then size else math.min(size, 8)) .. string.rep("\0", if kind == "signed" then 0 else size - 8)
end

@cold
local function packed_string(reader: Reader, kind: Kind, size: number, s: string, index: number): string
	if kind == "fixed" then
		return if #s <= size then s .. string.rep("\0", size - #s) else errors.argument("pack", index, "string longer than given size")
	elseif kind == "terminated" then
		return if raw.integer_service("coil_bytes_find", s, "\0") < 0 then s .. "\0" else errors.argument("pack", index, "string contains zeros")
	elseif #s >= 256 ^ size then
		errors.argument("pack", index, "string length does not fit in given size")
	end
	return in_order(reader, little_endian(#s, size)) .. s
end

@noinline
local function packed(format: unknown, values: Values): string
	local reader, bytes, index = start_reading(format, "pack"), "", 1
	while has_more(reader) do
		local kind, size, gap = read_item(reader, #bytes)
		bytes ..= string.rep("\0", if has_value(kind) then gap else gap + size)
		if has_value(kind) then
			local value = if index <= raw.value_count(values) then raw.value_at(values, index - 1) else nil
			index += 1
			if kind == "signed" or kind == "unsigned" or kind == "float" then
				bytes ..= in_order(reader, packed_number(kind, size, check.float(value, "pack", index), index))
			else
				bytes ..= packed_string(reader, kind, size, check.string(value, "pack", index), index)
			end
		end
	end
	return bytes
end

function string.pack(format: string, ...: number | string): string
	return packed(format, raw.listed(...))
end

@noinline
function string.packsize(format: string): number
	local reader, total = start_reading(format, "packsize"), 0
	while has_more(reader) do
		local kind, size, gap = read_item(reader, total)
		total += gap + size
		if kind == "counted" or kind == "terminated" then
			errors.argument("packsize", 1, "variable-length format")
		elseif total > 2 ^ 30 then
			errors.argument("packsize", 1, "format result too large")
		end
	end
	return total
end

-- Four bytes from an offset on, the lowest first, with `filler` for those past the end.
@cold
local function word(bytes: string, offset: number, filler: number): number
	local bits = 0
	for index = offset + 3, offset, -1 do
		bits = raw.bor(raw.shift_left(bits, 8), if index < #bytes then raw.byte(bytes, index) else filler)
	end
	return bits
end

@cold
local function unpacked_number(kind: Kind, bytes: string): number
	local is_negative = kind == "signed" and raw.byte(bytes, math.min(#bytes, 8) - 1) >= 128
	local filler = if is_negative then 255 else 0
	local low, high = word(bytes, 0, filler), word(bytes, 4, filler)
	if kind == "float" then
		return if #bytes == 4 then raw.number_service("coil_luau_f32_from_bits", low) else raw.number_service("coil_luau_f64_from_bits", low, high)
	end
	for index = 8, #bytes - 1 do
		if raw.byte(bytes, index) ~= filler then
			errors.raise(`{#bytes}-byte integer does not fit into Lua Integer`)
		end
	end
	return (if is_negative then high - 2 ^ 32 else high) * 2 ^ 32 + low
end

local function bytes_at(s: string, offset: number, size: number): string
	return if offset + size <= #s then raw.slice(s, offset, size) else errors.argument("unpack", 2, "data string too short")
end

@noinline
local function unpacked(format: unknown, s: unknown, start: number?): Values
	local reader, values = start_reading(format, "unpack"), raw.listed()
	s = check.string(s, "unpack", 2)
	local offset = math.max(strings.position(check.optional_integer(start, 1, "unpack", 3), #s) - 1, 0)
	if offset > #s then
		errors.argument("unpack", 3, "initial position out of string")
	end
	while has_more(reader) do
		local kind, size, gap = read_item(reader, offset)
		local value = bytes_at(s, offset + gap, size)
		offset += gap + size
		if kind == "counted" then
			value = bytes_at(s, offset, unpacked_number(kind, in_order(reader, value)))
			offset += #value
		elseif kind == "terminated" then
			local length = raw.integer_service("coil_bytes_find", strings.from(s, offset), "\0")
			value = if length >= 0 then raw.slice(s, offset, length) else errors.argument("unpack", 2, "unfinished string for format 'z'")
			offset += length + 1
		elseif kind ~= "fixed" and has_value(kind) then
			value = unpacked_number(kind, in_order(reader, value))
		end
		if has_value(kind) then
			values = raw.with_value(values, value)
		end
	end
	return raw.with_value(values, offset + 1)
end

function string.unpack(format: string, s: string, start: number?): ...(number | string)
	return raw.spread(unpacked(format, s, start))
end
