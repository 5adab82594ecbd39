-- The `vector` library, and the operators on vectors.
--
-- Each step is taken in doubles and then rounded to single precision, which gives the same result.

vector.zero = raw.vector(0, 0, 0)
vector.one = raw.vector(1, 1, 1)

local function checked(v: unknown, name: string, index: number): vector
	return if type(v) == "vector" then v else errors.mismatch(name, index, "vector", type(v))
end

local function map(v: vector, change: (number) -> number): vector
	return raw.vector(change(v.x), change(v.y), change(v.z))
end

local function combine(a: vector, b: vector, operation: (number, number) -> number): vector
	return raw.vector(operation(a.x, b.x), operation(a.y, b.y), operation(a.z, b.z))
end

function operator.component(v: vector, key: unknown): number
	return if key == "x" or key == "X" then raw.component(v, 0)
		elseif key == "y" or key == "Y" then raw.component(v, 1)
		elseif key == "z" or key == "Z" then raw.component(v, 2)
		else errors.unindexable("vector", check.string(key, "__index", 2), true)
end

-- A vector as it is, or a number on each axis.
local function spread(value: unknown): vector?
	if type(value) == "vector" then
		return value
	end
	local number = operator.to_number(value)
	return number and raw.vector(number, number, number)
end

function operator.vector_arithmetic(event: Literal, a: unknown, b: unknown): unknown
	if type(a) == "vector" and type(b) == "vector" then
		if event == "__add" then
			return raw.vector(a.x + b.x, a.y + b.y, a.z + b.z)
		elseif event == "__sub" then
			return raw.vector(a.x - b.x, a.y - b.y, a.z - b.z)
		elseif event == "__unm" then
			return raw.vector(-a.x, -a.y, -a.z)
		end
	end
	if type(a) == "vector" or type(b) == "vector" then
		local u, v = spread(a), spread(b)
		if u and v and event == "__mul" then
			return raw.vector(u.x * v.x, u.y * v.y, u.z * v.z)
		elseif u and v and event == "__div" then
			return raw.vector(u.x / v.x, u.y / v.y, u.z / v.z)
		elseif u and v and event == "__idiv" then
			return raw.vector(u.x // v.x, u.y // v.y, u.z // v.z)
		end
	end
	return operator.arithmetic(event, a, b)
end

function vector.create(x: number, y: number, ...: number): vector
	x, y = check.number(x, "create", 1), check.number(y, "create", 2)
	return raw.vector(x, y, if raw.count(...) == 0 then 0 else check.number((...), "create", 3))
end

function vector.dot(a: vector, b: vector): number
	local products = checked(a, "dot", 1) * checked(b, "dot", 2)
	return raw.single(raw.single(products.x + products.y) + products.z)
end

function vector.cross(a: vector, b: vector): vector
	a, b = checked(a, "cross", 1), checked(b, "cross", 2)
	return raw.vector(a.y, a.z, a.x) * raw.vector(b.z, b.x, b.y) - raw.vector(a.z, a.x, a.y) * raw.vector(b.y, b.z, b.x)
end

function vector.magnitude(v: vector): number
	v = checked(v, "magnitude", 1)
	return raw.single(raw.sqrt(vector.dot(v, v)))
end

function vector.normalize(v: vector): vector
	v = checked(v, "normalize", 1)
	return v * (1 / vector.magnitude(v))
end

function vector.angle(a: vector, b: vector, axis: vector?): number
	a, b = checked(a, "angle", 1), checked(b, "angle", 2)
	local normal = vector.cross(a, b)
	local angle = math.atan2(raw.sqrt(vector.dot(normal, normal)), vector.dot(a, b))
	return if axis ~= nil and vector.dot(normal, checked(axis, "angle", 3)) < 0 then -angle else angle
end

function vector.floor(v: vector): vector
	return map(checked(v, "floor", 1), math.floor)
end

function vector.ceil(v: vector): vector
	return map(checked(v, "ceil", 1), math.ceil)
end

function vector.abs(v: vector): vector
	return map(checked(v, "abs", 1), math.abs)
end

function vector.sign(v: vector): vector
	return map(checked(v, "sign", 1), math.sign)
end

function vector.clamp(v: vector, low: vector, high: vector): vector
	v, low, high = checked(v, "clamp", 1), checked(low, "clamp", 2), checked(high, "clamp", 3)
	local axis = if not (low.x <= high.x) then "x" elseif not (low.y <= high.y) then "y" elseif not (low.z <= high.z) then "z" else nil
	if axis then
		errors.argument("clamp", 3, `max.{axis} must be greater than or equal to min.{axis}`)
	end
	return combine(combine(v, low, math.max), high, math.min)
end

-- Combines the arguments of the function called `name`, from the one at `index` on.
local function extreme(name: Literal, best: vector, index: number, ...: vector): vector
	if raw.count(...) == 0 then
		return best
	end
	best = combine(best, checked((...), name, index), if name == "min" then math.min else math.max)
	return extreme(name, best, index + 1, raw.skip(1, ...))
end

function vector.min(first: vector, ...: vector): vector
	return extreme("min", checked(first, "min", 1), 2, ...)
end

function vector.max(first: vector, ...: vector): vector
	return extreme("max", checked(first, "max", 1), 2, ...)
end

function vector.lerp(from: vector, to: vector, share: number): vector
	from, to, share = checked(from, "lerp", 1), checked(to, "lerp", 2), raw.single(check.number(share, "lerp", 3))
	return if share == 1 then to else from + (to - from) * share
end
