-- The `bit32` library.

-- The low 32 bits of a number. From 2^63 on they are all zero.
function check.unsigned(value: unknown, name: string, index: number): number
	value = check.number(value, name, index)
	return if not raw.is_integer(value) and value >= 9223372036854775808 then 0 else raw.band(value, 0xFFFFFFFF)
end

-- Combines the arguments of the function called `name`, from the one at `index` on.
local function combine(name: Literal, bits: number, index: number, ...: number): number
	if raw.count(...) == 0 then
		return bits
	end
	local more = check.unsigned((...), name, index)
	bits = if name == "bor" then raw.bor(bits, more) elseif name == "bxor" then raw.bxor(bits, more) else raw.band(more, bits)
	return combine(name, bits, index + 1, raw.skip(1, ...))
end

function bit32.band(...: number): number
	return combine("band", 0xFFFFFFFF, 1, ...)
end

function bit32.bor(...: number): number
	return combine("bor", 0, 1, ...)
end

function bit32.bxor(...: number): number
	return combine("bxor", 0, 1, ...)
end

function bit32.btest(...: number): boolean
	return combine("btest", 0xFFFFFFFF, 1, ...) ~= 0
end

function bit32.bnot(bits: number): number
	return raw.bxor(check.unsigned(bits, "bnot", 1), 0xFFFFFFFF)
end

local function shift_left(bits: number, amount: number): number
	if amount >= 0 then
		return if amount < 32 then raw.shift_left(bits, amount) else 0
	end
	return if amount > -32 then raw.shift_right(bits, 0 - amount) else 0
end

function bit32.lshift(bits: number, amount: number): number
	return shift_left(check.unsigned(bits, "lshift", 1), check.integer(amount, "lshift", 2))
end

function bit32.rshift(bits: number, amount: number): number
	return shift_left(check.unsigned(bits, "rshift", 1), 0 - check.integer(amount, "rshift", 2))
end

function bit32.arshift(bits: number, amount: number): number
	bits, amount = check.unsigned(bits, "arshift", 1), check.integer(amount, "arshift", 2)
	if amount < 0 or bits < 2 ^ 31 then
		return shift_left(bits, 0 - amount)
	end
	return raw.bxor(shift_left(raw.bxor(bits, 0xFFFFFFFF), 0 - amount), 0xFFFFFFFF)
end

local function rotate_left(bits: number, amount: number): number
	return raw.bor(raw.shift_left(bits, amount % 32), raw.shift_right(bits, (32 - amount) % 32))
end

function bit32.lrotate(bits: number, amount: number): number
	return rotate_left(check.unsigned(bits, "lrotate", 1), check.integer(amount, "lrotate", 2))
end

function bit32.rrotate(bits: number, amount: number): number
	return rotate_left(check.unsigned(bits, "rrotate", 1), 0 - check.integer(amount, "rrotate", 2))
end

-- The start of a field of bits, and as many ones as it is wide.
local function field(start: number, width: number?, name: string, index: number): (number, number)
	start, width = check.integer(start, name, index), check.optional_integer(width, 1, name, index + 1)
	if start < 0 then
		errors.argument(name, index, "field cannot be negative")
	elseif width <= 0 then
		errors.argument(name, index + 1, "width must be positive")
	elseif start + width > 32 then
		errors.raise("trying to access non-existent bits")
	end
	return start, raw.shift_right(0xFFFFFFFF, 32 - width)
end

function bit32.extract(bits: number, start: number, width: number?): number
	bits = check.unsigned(bits, "extract", 1)
	local shift, mask = field(start, width, "extract", 2)
	return raw.band(raw.shift_right(bits, shift), mask)
end

function bit32.replace(bits: number, value: number, start: number, width: number?): number
	bits, value = check.unsigned(bits, "replace", 1), check.unsigned(value, "replace", 2)
	local shift, mask = field(start, width, "replace", 3)
	local cleared = raw.band(bits, raw.bxor(raw.shift_left(mask, shift), 0xFFFFFFFF))
	return raw.bor(cleared, raw.shift_left(raw.band(value, mask), shift))
end

function bit32.countlz(bits: number): number
	return raw.leading_zeros(check.unsigned(bits, "countlz", 1))
end

function bit32.countrz(bits: number): number
	return raw.trailing_zeros(check.unsigned(bits, "countrz", 1))
end

function bit32.byteswap(bits: number): number
	bits = check.unsigned(bits, "byteswap", 1)
	return raw.bor(raw.band(rotate_left(bits, 8), 0x00FF00FF), raw.band(rotate_left(bits, 24), 0xFF00FF00))
end
