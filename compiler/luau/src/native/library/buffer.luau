-- The `buffer` library. A buffer is a cell with the list "bytes". Numbers are little-endian.

local function checked(b: unknown, name: string, index: number): buffer
	return if type(b) == "buffer" then b else errors.mismatch(name, index, "buffer", type(b))
end

local function check_bounds(b: buffer, offset: number, size: number)
	if offset < 0 or size < 0 or offset + size > raw.length(b, "bytes") then
		errors.raise("buffer access out of bounds")
	end
end

-- The first two arguments of a function that reads or writes so many bytes.
local function place(b: unknown, offset: unknown, size: number, name: string): (buffer, number)
	b, offset = checked(b, name, 1), check.integer(offset, name, 2)
	check_bounds(b, offset, size)
	return b, offset
end

local function load(size: number, b: buffer, offset: number): number
	local byte = raw.item(b, "bytes", offset)
	return if size == 1 then byte else byte + 256 * load(size - 1, b, offset + 1)
end

local function store(size: number, bits: number, b: buffer, offset: number)
	raw.set_item(b, "bytes", offset, raw.band(bits, 255))
	if size > 1 then
		store(size - 1, raw.shift_right(bits, 8), b, offset + 1)
	end
end

local function signed(bits: number, sign: number): number
	return raw.bxor(bits, sign) - sign
end

@noinline
function buffer.create(size: number): buffer
	size = check.integer(size, "create", 1)
	if size < 0 then
		errors.argument("create", 1, "size")
	elseif size > 2 ^ 30 then
		errors.fault("memory allocation error: block too big")
	end
	local b = raw.new_buffer()
	raw.reserve(b, "bytes", size)
	for _ = 1, size do
		raw.push(b, "bytes", 0)
	end
	return b
end

function buffer.fromstring(s: string): buffer
	s = check.string(s, "fromstring", 1)
	local b = buffer.create(#s)
	buffer.writestring(b, 0, s)
	return b
end

function buffer.tostring(b: buffer): string
	return buffer.readstring(b, 0, raw.length(checked(b, "tostring", 1), "bytes"))
end

function buffer.len(b: buffer): number
	return raw.length(checked(b, "len", 1), "bytes")
end

function buffer.readu8(b: buffer, offset: number): number
	return load(1, place(b, offset, 1, "readu8"))
end

function buffer.readi8(b: buffer, offset: number): number
	return signed(load(1, place(b, offset, 1, "readi8")), 2 ^ 7)
end

function buffer.writeu8(b: buffer, offset: number, value: number)
	store(1, check.unsigned(value, "writeu8", 3), place(b, offset, 1, "writeu8"))
end

function buffer.writei8(b: buffer, offset: number, value: number)
	store(1, check.unsigned(value, "writei8", 3), place(b, offset, 1, "writei8"))
end

function buffer.readu16(b: buffer, offset: number): number
	return load(2, place(b, offset, 2, "readu16"))
end

function buffer.readi16(b: buffer, offset: number): number
	return signed(load(2, place(b, offset, 2, "readi16")), 2 ^ 15)
end

function buffer.writeu16(b: buffer, offset: number, value: number)
	store(2, check.unsigned(value, "writeu16", 3), place(b, offset, 2, "writeu16"))
end

function buffer.writei16(b: buffer, offset: number, value: number)
	store(2, check.unsigned(value, "writei16", 3), place(b, offset, 2, "writei16"))
end

function buffer.readu32(b: buffer, offset: number): number
	return load(4, place(b, offset, 4, "readu32"))
end

function buffer.readi32(b: buffer, offset: number): number
	return signed(load(4, place(b, offset, 4, "readi32")), 2 ^ 31)
end

function buffer.writeu32(b: buffer, offset: number, value: number)
	store(4, check.unsigned(value, "writeu32", 3), place(b, offset, 4, "writeu32"))
end

function buffer.writei32(b: buffer, offset: number, value: number)
	store(4, check.unsigned(value, "writei32", 3), place(b, offset, 4, "writei32"))
end

function buffer.readf32(b: buffer, offset: number): number
	return raw.number_service("coil_luau_f32_from_bits", load(4, place(b, offset, 4, "readf32")))
end

function buffer.writef32(b: buffer, offset: number, value: number)
	local bits = raw.integer_service("coil_luau_f32_to_bits", check.float(value, "writef32", 3))
	store(4, bits, place(b, offset, 4, "writef32"))
end

function buffer.readf64(b: buffer, offset: number): number
	b, offset = place(b, offset, 8, "readf64")
	return raw.number_service("coil_luau_f64_from_bits", load(4, b, offset), load(4, b, offset + 4))
end

function buffer.writef64(b: buffer, offset: number, value: number)
	value = check.float(value, "writef64", 3)
	b, offset = place(b, offset, 8, "writef64")
	store(4, raw.integer_service("coil_luau_f64_to_bits", value, 0), b, offset)
	store(4, raw.integer_service("coil_luau_f64_to_bits", value, 32), b, offset + 4)
end

@noinline
function buffer.readstring(b: buffer, offset: number, size: number): string
	size = check.integer(size, "readstring", 3)
	if size < 0 then
		errors.argument("readstring", 3, "size")
	end
	b, offset = place(b, offset, size, "readstring")
	local s = raw.with_room("", size)
	for index = offset, offset + size - 1 do
		s = raw.with_byte(s, raw.item(b, "bytes", index))
	end
	return s
end

@noinline
function buffer.writestring(b: buffer, offset: number, s: string, count: number?)
	s = check.string(s, "writestring", 3)
	count = check.optional_integer(count, #s, "writestring", 4)
	if count < 0 then
		errors.argument("writestring", 4, "count")
	elseif count > #s then
		errors.raise("string length overflow")
	end
	b, offset = place(b, offset, count, "writestring")
	for index = 0, count - 1 do
		raw.set_item(b, "bytes", offset + index, raw.byte(s, index))
	end
end

@noinline
function buffer.copy(target: buffer, offset: number, source: buffer, start: number?, count: number?)
	source, start = checked(source, "copy", 3), check.optional_integer(start, 0, "copy", 4)
	count = check.optional_integer(count, raw.length(source, "bytes") - start, "copy", 5)
	check_bounds(source, start, count)
	target, offset = place(target, offset, count, "copy")
	for step = 0, count - 1 do
		local index = if offset > start then count - 1 - step else step
		raw.set_item(target, "bytes", offset + index, raw.item(source, "bytes", start + index))
	end
end

@noinline
function buffer.fill(b: buffer, offset: number, value: number, count: number?)
	b, offset = place(b, offset, 0, "fill")
	value = raw.band(check.unsigned(value, "fill", 3), 255)
	count = check.optional_integer(count, raw.length(b, "bytes") - offset, "fill", 4)
	check_bounds(b, offset, count)
	for index = offset, offset + count - 1 do
		raw.set_item(b, "bytes", index, value)
	end
end

-- The arguments of a function that reads or writes bits.
local function bit_place(b: unknown, offset: unknown, count: unknown, name: string): (buffer, number, number)
	b, offset, count = checked(b, name, 1), raw.truncate(check.number(offset, name, 2)), check.integer(count, name, 3)
	if offset >= 0 and (count < 0 or count > 32) then
		errors.raise("bit count is out of range of [0; 32]")
	end
	check_bounds(b, offset / 8, count / 8)
	return b, offset, count
end

@noinline
function buffer.readbits(b: buffer, offset: number, count: number): number
	b, offset, count = bit_place(b, offset, count, "readbits")
	local bits = 0
	for index = 0, count - 1 do
		local byte = raw.item(b, "bytes", (offset + index) // 8)
		bits = raw.bor(bits, raw.shift_left(raw.band(raw.shift_right(byte, (offset + index) % 8), 1), index))
	end
	return bits
end

@noinline
function buffer.writebits(b: buffer, offset: number, count: number, value: number)
	b, offset, count = bit_place(b, offset, count, "writebits")
	value = check.unsigned(value, "writebits", 4)
	for index = 0, count - 1 do
		local at, bit = (offset + index) // 8, raw.shift_right(value, index)
		raw.set_item(b, "bytes", at, raw.band(bit32.replace(raw.item(b, "bytes", at), bit, (offset + index) % 8), 255))
	end
end
