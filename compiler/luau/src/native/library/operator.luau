-- What operators and statements do beyond their plain cases: metamethods, coercions and iteration.

@cold
function operator.parse_number(text: string, base: number): number?
	local number = raw.number_service("coil_luau_parse_number", text, base)
	if number == number or raw.integer_service("coil_luau_is_number", text, base) ~= 0 then
		return number
	end
	return nil
end

function operator.to_number(value: unknown): number?
	if type(value) == "string" then
		return operator.parse_number(value, 10)
	end
	return if type(value) == "number" then value else nil
end

function operator.arithmetic(event: Literal, a: unknown, b: unknown): unknown
	local handler = raw.metafield(a, event) or raw.metafield(b, event)
	if handler then
		return (handler(a, b))
	end
	return operator.coerce(event, a, b)
end

-- Arithmetic on strings that spell numbers.
@cold
function operator.coerce(event: Literal, a: unknown, b: unknown): number
	local x, y = operator.to_number(a), operator.to_number(b)
	if not x or not y then
		errors.arithmetic(event, type(a), type(b))
	end
	return if event == "__add" then x + y
		elseif event == "__sub" then x - y
		elseif event == "__mul" then x * y
		elseif event == "__div" then x / y
		elseif event == "__idiv" then x // y
		elseif event == "__mod" then x % y
		elseif event == "__pow" then x ^ y
		else -x
end

function operator.simple_power(base: unknown, exponent: number): unknown
	if type(base) ~= "number" then
		return base ^ exponent
	end
	return if exponent == 3 then base * base * base else raw.sqrt(base)
end

function operator.length(value: unknown): number
	local handler = raw.metafield(value, "__len")
	if handler then
		local length = handler(value)
		return if type(length) == "number" then length else errors.raise("'__len' must return a number")
	elseif type(value) == "table" then
		return raw.length(value, "items")
	end
	errors.attempt("get length of", type(value))
end

function operator.concat(a: unknown, b: unknown): unknown
	if type(a) == "table" or type(b) == "table" then
		local handler = raw.metafield(a, "__concat") or raw.metafield(b, "__concat")
		return if handler then (handler(a, b)) else errors.concat(a, b)
	end
	return a .. b
end

-- The handler of a comparison, which both operands must have.
local function shared_handler(event: Literal, a: unknown, b: unknown): unknown
	local handler = raw.metafield(a, event)
	return if handler and raw.equal(handler, raw.metafield(b, event)) then handler else nil
end

function operator.equal(a: unknown, b: unknown): boolean
	local handler = shared_handler("__eq", a, b)
	if handler then
		return not not handler(a, b)
	end
	return raw.equal(a, b)
end

@noinline
function operator.order(event: Literal, a: unknown, b: unknown): boolean
	if type(a) == "string" and type(b) == "string" then
		local order = raw.integer_service("coil_luau_compare", a, b)
		return if event == "__lt" then order < 0 else order <= 0
	end
	local handler = shared_handler(event, a, b)
	if handler then
		return not not handler(a, b)
	end
	local opposite = event == "__le" and shared_handler("__lt", b, a)
	if opposite then
		return not opposite(b, a)
	end
	errors.order(type(a), if event == "__lt" then "<" else "<=", type(b))
end

-- Follows a chain of `__index` tables whose length is not known. The VM takes 100 steps at most.
@noinline
function operator.index(object: unknown, key: Literal, taken: number): unknown
	for _ = taken + 1, 100 do
		if type(object) ~= "table" then
			return object[key]
		end
		local value = raw.get(object, key)
		if value ~= nil then
			return value
		end
		local handler = raw.metafield(object, "__index")
		if handler == nil then
			return nil
		elseif type(handler) == "function" then
			return (handler(object, key))
		end
		object = handler
	end
	errors.fault("'__index' chain too long; possible loop")
end

@noinline
function operator.new_index(object: unknown, key: Literal, value: unknown)
	for _ = 1, 100 do
		if type(object) ~= "table" then
			errors.index(object, key)
		end
		local handler = raw.metafield(object, "__newindex")
		if handler == nil or raw.get(object, key) ~= nil then
			raw.set(object, key, value)
			return
		elseif type(handler) == "function" then
			handler(object, key, value)
			return
		end
		object = handler
	end
	errors.fault("'__newindex' chain too long; possible loop")
end

@cold
function operator.string_member(key: unknown): nil
	local members = " byte char find format gmatch gsub len lower match pack packsize rep reverse split sub unpack upper "
	if type(key) == "string" and string.find(members, ` {key} `, 1, true) then
		raw.crash(errors.located(raw.line(), "a compiled program cannot find a method of a string by a computed name"))
	end
	return nil
end

function operator.first_metatable(t: Table, metatable: unknown): Table
	if metatable ~= nil and type(metatable) ~= "table" then
		errors.mismatch("setmetatable", 2, "nil or table", type(metatable))
	end
	raw.attach(t, metatable)
	return t
end

function operator.keep_metatable(t: unknown)
	if type(t) == "table" and raw.is_born_with_metatable(t) and not raw.metafield(t, "__metatable") then
		raw.refuse(
			"the metatable of a table cannot be changed in a compiled program",
			"make a new table with the other metatable, or keep what varies in a field"
		)
	end
end

function operator.for_bound(value: unknown, role: string): number
	if type(value) == "number" then
		return value
	end
	return operator.to_number(value) or errors.raise(`invalid 'for' {role} (number expected, got {type(value)})`)
end

-- What a generic `for` goes over: a function with its two arguments, or a table for `operator.step`.
function operator.iterator(source: unknown, invariant: unknown, control: unknown): (unknown, unknown, unknown)
	local make = raw.metafield(source, "__iter")
	if make then
		source, invariant, control = make(source)
		if source == nil then
			errors.call(nil)
		end
	end
	if type(source) == "function" then
		if raw.equal(source, next) and control == nil and type(invariant) == "table" then
			return invariant, nil, nil
		end
	elseif raw.metafield(source, "__call") then
		local object = source
		return function(...: unknown): ...unknown
			return object(...)
		end, invariant, control
	elseif type(source) ~= "table" then
		errors.attempt("iterate over", type(source))
	end
	return source, invariant, control
end

-- The next cursor, key and value of a table, or nothing at its end. A cursor starts at 0 and counts
-- up through the array part, and then down from -1 through the hash part.
function operator.step(t: Table, cursor: number): (number, unknown, unknown)
	raw.hash_fields(t)
	while cursor >= 0 and cursor < raw.length(t, "items") do
		local value, key = raw.item(t, "items", cursor), raw.within(cursor + 1, 1, 2 ^ 32 - 1)
		if value ~= nil then
			return key, key, value
		end
		cursor = key
	end
	local part = raw.peek(t, "hash")
	if part then
		for entry = if cursor >= 0 then 0 else -1 - cursor, raw.length(part, "keys") - 1 do
			local value = raw.item(part, "values", entry)
			if value ~= nil then
				return raw.within(-2 - entry, -2 ^ 31, -1), raw.item(part, "keys", entry), value
			end
		end
	end
end

function operator.values_from(values: Values, start: number): Values
	local count = raw.value_count(values)
	start = math.min(start, count)
	return raw.value_slice(values, start, count - start)
end

-- The `...` of the program's main file.
@noinline
function operator.arguments(): Values
	local values = raw.listed()
	for index = 1, raw.integer_service("coil_argument_count") - 1 do
		values = raw.with_value(values, raw.string_service("coil_argument", index))
	end
	return values
end
