-- The global functions, and `os`.

type Metatable = Table?
type Selector = number | "#"

_VERSION = "Luau"

function type(value: unknown): string
	return raw.type(value)
end

function typeof(value: unknown): string
	return raw.type(value)
end

@cold
local function describe(value: unknown): string
	if type(value) == "number" then
		return if raw.is_integer(value)
			then raw.string_service("coil_i64_to_str", value)
			else raw.string_service("coil_luau_number_to_string", value)
	elseif value == nil then
		return "nil"
	elseif type(value) == "boolean" then
		return if value then "true" else "false"
	elseif type(value) == "vector" then
		return `{value.x}, {value.y}, {value.z}`
	end
	local handler = raw.metafield(value, "__tostring")
	if not handler then
		return `{type(value)}: 0x{raw.string_service("coil_luau_format_number", "%016x", raw.float(raw.identity(value)))}`
	end
	local text = handler(value)
	if type(text) == "number" then
		return describe(text)
	end
	return if type(text) == "string" then text else errors.raise("'__tostring' must return a string")
end

function tostring(value: unknown): string
	return if type(value) == "string" then value else describe(value)
end

function tonumber(value: unknown, base: number?): number?
	base = check.optional_integer(base, 10, "tonumber", 2)
	if base == 10 then
		return operator.to_number(value)
	end
	value = check.string(value, "tonumber", 1)
	if base < 2 or base > 36 then
		errors.argument("tonumber", 2, "base out of range")
	end
	return operator.parse_number(value, base)
end

@cold
local function print_value(value: unknown, is_first: boolean, is_last: boolean)
	local text = tostring(value)
	if not is_first then
		raw.service("coil_stdout_write", "\t")
	end
	raw.service("coil_stdout_write", text)
	if is_last then
		raw.service("coil_stdout_write", "\n")
	end
end

local function print_values(is_first: boolean, value: unknown, ...: unknown)
	print_value(value, is_first, raw.count(...) == 0)
	if raw.count(...) > 0 then
		print_values(false, ...)
	end
end

function print(...: unknown)
	if raw.count(...) == 0 then
		raw.service("coil_stdout_write", "\n")
	else
		print_values(true, ...)
	end
end

function error(problem: unknown?, level: number?): never
	level = check.optional_integer(level, 1, "error", 2)
	if level > 0 and (type(problem) == "string" or type(problem) == "number") then
		if raw.is_constant(level) and level > 2 then
			raw.refuse("`error` cannot blame a level above 2 in a compiled program", "use level 1 or 2, or 0 for no position")
		elseif level > 2 then
			raw.crash(errors.located(raw.line(), "a compiled program cannot blame a level above 2"))
		end
		problem = errors.located(if level == 1 then raw.line() else raw.blamed_line(), tostring(problem))
	end
	raw.raise(problem)
end

function assert<T, U...>(condition: T, ...: U...): (T, U...)
	if not condition then
		errors.assertion((...))
	end
	return condition, ...
end

function pcall(action: unknown, ...: unknown): (boolean, ...unknown)
	return raw.protect(action, ...)
end

local function handle(handler: (unknown) -> unknown, succeeded: boolean, ...: unknown): (boolean, ...unknown)
	if succeeded then
		return true, ...
	end
	local is_handled, answer = raw.protect(handler, (...))
	return false, if is_handled then answer else "error in error handling"
end

function xpcall(action: unknown, handler: (unknown) -> unknown, ...: unknown): (boolean, ...unknown)
	if type(handler) ~= "function" then
		errors.mismatch("xpcall", 2, "function", type(handler))
	end
	return handle(handler, raw.protect(action, ...))
end

@noinline
local function selected(index: number, values: Values): Values
	local start = if index < 0 then raw.value_count(values) + index else index - 1
	if start < 0 then
		errors.argument("select", 1, "index out of range")
	end
	return operator.values_from(values, start)
end

function select(which: Selector, ...: unknown): ...unknown
	if which == "#" then
		return raw.count(...)
	end
	local index = check.integer(which, "select", 1)
	if raw.is_constant(index) and index >= 1 then
		return raw.skip(index - 1, ...)
	end
	return raw.spread(selected(index, raw.listed(...)))
end

function unpack(t: Table, first: number?, last: number?): ...unknown
	return table.unpack(t, first, last)
end

function rawget(t: Table, key: unknown): unknown
	return raw.get(check.table(t, "rawget", 1), key)
end

function rawset(t: Table, key: unknown, value: unknown): Table
	t = check.table(t, "rawset", 1)
	raw.set(t, key, value)
	return t
end

function rawequal(a: unknown, b: unknown): boolean
	return raw.equal(a, b)
end

function rawlen(value: Table | string): number
	if type(value) == "table" then
		return raw.length(value, "items")
	end
	return if type(value) == "string" then #value else errors.argument("rawlen", 1, "table or string expected")
end

function getmetatable(value: unknown): unknown
	if type(value) == "string" then
		return { __index = string }
	elseif type(value) == "vector" then
		return { __index = operator.component }
	elseif type(value) ~= "table" then
		return nil
	end
	local disguise = raw.metafield(value, "__metatable")
	return if disguise == nil then raw.peek(value, "metatable") else disguise
end

function setmetatable(t: Table, metatable: Metatable): Table
	t = check.table(t, "setmetatable", 1)
	if metatable ~= nil and type(metatable) ~= "table" then
		errors.mismatch("setmetatable", 2, "nil or table", type(metatable))
	elseif raw.metafield(t, "__metatable") ~= nil then
		errors.raise("cannot change a protected metatable")
	end
	check.writable(t)
	raw.poke(t, "metatable", metatable)
	return t
end

-- The cursor of `operator.step` just after a key.
local function cursor_after(t: Table, key: unknown): number
	local is_index = type(key) == "number" and key >= 1 and raw.truncate(key) == key
	if type(key) == "number" and is_index and key <= raw.length(t, "items") then
		return raw.within(key, 1, 2 ^ 32)
	end
	local part = raw.peek(t, "hash")
	-- An index may have been cut off the array since it was visited. It is then in neither part, or
	-- has left a removed entry behind from before it moved to the array.
	local entry = if part and not raw.equal(key, raw.peek(part, "visited")) then hash.find(part, key) else -1
	return if entry >= 0 or is_index then -2 - entry else errors.fault("invalid key to 'next'")
end

@noinline
function next(t: Table, key: unknown?): (unknown, unknown)
	t = check.table(t, "next", 1)
	local cursor, found, value = operator.step(t, if key == nil then 0 else cursor_after(t, key))
	if cursor == nil or found == nil then
		return nil
	end
	local part = raw.peek(t, "hash")
	if part then
		raw.poke(part, "visited", if cursor > 0 then cursor else nil)
	end
	return found, value
end

function pairs(t: Table): (unknown, Table, nil)
	return next, check.table(t, "pairs", 1), nil
end

local function next_item(t: Table, index: number): (number, unknown)
	local value = raw.get(check.table(t, "ipairs", 1), index + 1)
	if value ~= nil then
		return index + 1, value
	end
end

function ipairs(t: Table): (unknown, Table, number)
	return next_item, check.table(t, "ipairs", 1), 0
end

function os.clock(): number
	return raw.number_service("coil_luau_clock")
end

function os.time(date: nil): number
	if date ~= nil then
		raw.refuse("`os.time` takes no date in a compiled program", "write the function in Luau")
	end
	return raw.float(raw.integer_service("coil_unix_nanos")) // 1e9
end

function os.difftime(later: number, earlier: number?): number
	return check.number(later, "difftime", 1) - check.number(earlier or 0, "difftime", 2)
end
