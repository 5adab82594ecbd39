-- The `math` library. Where a function keeps whole numbers whole, it keeps them in integers.

math.pi = 3.141592653589793
math.tau = 6.283185307179586
math.e = 2.718281828459045
math.phi = 1.618033988749895
math.sqrt2 = 1.4142135623730951
math.huge = 1e999
math.nan = 0 / 0

function math.sin(x: number): number
	return raw.number_service("coil_sin", check.float(x, "sin", 1))
end

function math.cos(x: number): number
	return raw.number_service("coil_cos", check.float(x, "cos", 1))
end

function math.tan(x: number): number
	return raw.number_service("coil_tan", check.float(x, "tan", 1))
end

function math.asin(x: number): number
	return raw.number_service("coil_asin", check.float(x, "asin", 1))
end

function math.acos(x: number): number
	return raw.number_service("coil_acos", check.float(x, "acos", 1))
end

function math.atan(x: number): number
	return raw.number_service("coil_atan", check.float(x, "atan", 1))
end

function math.sinh(x: number): number
	return raw.number_service("coil_sinh", check.float(x, "sinh", 1))
end

function math.cosh(x: number): number
	return raw.number_service("coil_cosh", check.float(x, "cosh", 1))
end

function math.tanh(x: number): number
	return raw.number_service("coil_tanh", check.float(x, "tanh", 1))
end

function math.exp(x: number): number
	return raw.number_service("coil_exp", check.float(x, "exp", 1))
end

function math.log10(x: number): number
	return raw.number_service("coil_log10", check.float(x, "log10", 1))
end

function math.atan2(y: number, x: number): number
	return raw.number_service("coil_atan2", check.float(y, "atan2", 1), check.float(x, "atan2", 2))
end

function math.pow(base: number, exponent: number): number
	return raw.number_service("coil_pow", check.float(base, "pow", 1), check.float(exponent, "pow", 2))
end

function math.fmod(x: number, y: number): number
	return raw.number_service("coil_fmod", check.float(x, "fmod", 1), check.float(y, "fmod", 2))
end

function math.ldexp(x: number, exponent: number): number
	return raw.number_service("coil_ldexp", check.float(x, "ldexp", 1), check.integer(exponent, "ldexp", 2))
end

function math.frexp(x: number): (number, number)
	local exponent = raw.integer_service("coil_exponent", check.float(x, "frexp", 1))
	return math.ldexp(x, -exponent), exponent
end

function math.log(x: number, base: number?): number
	x = check.float(x, "log", 1)
	if base == nil then
		return raw.number_service("coil_log", x)
	end
	base = check.number(base, "log", 2)
	return if base == 2 then raw.number_service("coil_log2", x)
		elseif base == 10 then math.log10(x)
		else raw.number_service("coil_log", x) / raw.number_service("coil_log", raw.float(base))
end

function math.sqrt(x: number): number
	return raw.sqrt(check.number(x, "sqrt", 1))
end

function math.floor(x: number): number
	x = check.number(x, "floor", 1)
	return if raw.is_integer(x) then x else raw.floor(x)
end

function math.ceil(x: number): number
	x = check.number(x, "ceil", 1)
	return if raw.is_integer(x) then x else raw.ceil(x)
end

function math.round(x: number): number
	x = check.number(x, "round", 1)
	if raw.is_integer(x) or x == 0 then
		return x
	end
	local just_under_half = 0.49999999999999994
	return raw.trunc(if x > 0 then x + just_under_half else x - just_under_half)
end

function math.modf(x: number): (number, number)
	x = check.float(x, "modf", 1)
	local whole = raw.trunc(x)
	return whole, if whole ~= x then x - whole else 0 / (if x == 0 then 1 / x else math.sign(x))
end

function math.abs(x: number): number
	x = check.number(x, "abs", 1)
	return if raw.is_integer(x) then raw.within(if x < 0 then 0 - x else x, 0, 2 ^ 52) else raw.abs(x)
end

function math.sign(x: number): number
	x = check.number(x, "sign", 1)
	return if x > 0 then 1 elseif x < 0 then -1 else 0
end

-- A function of its own, so that `best` lives across no call and stays in a register.
@cold
local function extreme_of(name: Literal, best: number, index: number, values: Values): number
	for at = 0, raw.value_count(values) - 1 do
		local value = check.number(raw.value_at(values, at), name, index + at)
		best = if name == "max" then raw.greatest(best, value) else raw.least(best, value)
	end
	return best
end

local function least(best: number, index: number, ...: number): number
	if raw.count(...) == 0 then
		return best
	elseif not raw.is_constant(raw.count(...)) then
		return extreme_of("min", best, index, raw.listed(...))
	end
	return least(raw.least(best, check.number((...), "min", index)), index + 1, raw.skip(1, ...))
end

local function greatest(best: number, index: number, ...: number): number
	if raw.count(...) == 0 then
		return best
	elseif not raw.is_constant(raw.count(...)) then
		return extreme_of("max", best, index, raw.listed(...))
	end
	return greatest(raw.greatest(best, check.number((...), "max", index)), index + 1, raw.skip(1, ...))
end

function math.min(first: number, ...: number): number
	return least(check.number(first, "min", 1), 2, ...)
end

function math.max(first: number, ...: number): number
	return greatest(check.number(first, "max", 1), 2, ...)
end

function math.clamp(x: number, low: number, high: number): number
	x, low, high = check.number(x, "clamp", 1), check.number(low, "clamp", 2), check.number(high, "clamp", 3)
	if not (low <= high) then
		errors.argument("clamp", 3, "max must be greater than or equal to min")
	end
	return raw.least(raw.greatest(x, low), high)
end

function math.deg(radians: number): number
	return check.number(radians, "deg", 1) / (math.pi / 180)
end

function math.rad(degrees: number): number
	return check.number(degrees, "rad", 1) * (math.pi / 180)
end

function math.lerp(from: number, to: number, share: number): number
	from, to, share = check.number(from, "lerp", 1), check.number(to, "lerp", 2), check.number(share, "lerp", 3)
	return if share == 1 then to else from + (to - from) * share
end

function math.map(x: number, low: number, high: number, new_low: number, new_high: number): number
	x, low, high = check.number(x, "map", 1), check.number(low, "map", 2), check.number(high, "map", 3)
	new_low, new_high = check.number(new_low, "map", 4), check.number(new_high, "map", 5)
	return new_low + (x - low) * (new_high - new_low) / (high - low)
end

function math.isnan(x: number): boolean
	x = check.number(x, "isnan", 1)
	return x ~= x
end

function math.isinf(x: number): boolean
	return raw.abs(check.number(x, "isinf", 1)) == math.huge
end

function math.isfinite(x: number): boolean
	return raw.abs(check.number(x, "isfinite", 1)) < math.huge
end

function math.noise(x: number, y: number?, z: number?): number
	y, z = if y == nil then 0 else y, if z == nil then 0 else z
	return raw.number_service("coil_luau_noise", check.float(x, "noise", 1), check.float(y, "noise", 2), check.float(z, "noise", 3))
end

local function random_between(low: number, high: number, index: number): number
	if low > high then
		errors.argument("random", index, "interval is empty")
	elseif high - low >= 2 ^ 32 - 1 then
		errors.argument("random", index, "interval is too large")
	end
	return raw.within(low + raw.integer_service("coil_luau_random_below", high - low + 1), low, high)
end

function math.random(...: number): number
	local count, first, second = raw.count(...), ...
	if count == 0 then
		return raw.number_service("coil_luau_random")
	elseif count == 1 then
		return random_between(1, check.integer(first, "random", 1), 1)
	elseif count == 2 then
		return random_between(check.integer(first, "random", 1), check.integer(second, "random", 2), 2)
	end
	errors.raise("wrong number of arguments")
end

function math.randomseed(seed: number)
	raw.service("coil_luau_random_seed", check.integer(seed, "randomseed", 1))
end
