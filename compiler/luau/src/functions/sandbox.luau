--!strict
-- The globals that type functions see. Nothing here reaches a file, a clock or an address, and nothing can
-- be changed. The libraries have been through `meter.luau`.

type Host = {
	types: { [string]: any },
	-- An instance of an alias; or nil if there is no such alias, and true if it needs arguments.
	alias: (owner: string, name: string, args: { any }?) -> any,
	print: (text: string) -> (),
	outOfMemory: () -> (),
	-- The text of an error that the host raised.
	message: (error: any) -> any,
	-- Text that puts types in a fixed order.
	rank: (value: any) -> string,
	-- The one value that stands for a type, and for all that equal it, as a key.
	key: (value: any) -> any,
}

local host: Host = ...
local rawFormat, rawSort, rawUnpack = string.format, table.sort, table.unpack

local function hasAddress(value: any): boolean
	local kind = type(value)
	return kind == "table" or kind == "function" or kind == "buffer" or kind == "userdata"
end

local function show(value: any): string
	local metatable = type(value) == "table" and getmetatable(value)
	if typeof(value) == "type" or not hasAddress(value) then
		return tostring(value)
	elseif type(metatable) == "table" and rawget(metatable, "__tostring") then
		return tostring(value)
	end
	return type(value)
end

-- The keys of a table in an order that depends on no address, or nil if the VM's order is one.
local function orderedKeys(source: any): { any }?
	local keys, addresses, others = {}, 0, 0
	for key in next, source do
		keys[#keys + 1] = key
		if hasAddress(key) then
			addresses += 1
			others += if typeof(key) == "type" then 0 else 1
		end
	end
	if addresses == 0 then
		return nil
	elseif others > 1 then
		error("a table whose keys are tables or functions has no fixed order to iterate in", 0)
	end
	local ranks = {}
	for _, key in ipairs(keys) do
		ranks[key] = if typeof(key) == "type" then host.rank(key) elseif type(key) == "boolean" then tostring(key) else key
	end
	rawSort(keys, function(a: any, b: any): boolean
		if typeof(a) ~= typeof(b) then
			return typeof(a) < typeof(b)
		end
		return not rawequal(a, b) and ranks[a] < ranks[b]
	end)
	return keys
end

local function orderedNext(source: any, previous: any): (any, any)
	local keys = orderedKeys(source)
	if not keys then
		return next(source, previous)
	end
	local key = if previous == nil then keys[1] else nil
	for index, candidate in ipairs(keys) do
		if rawequal(candidate, previous) then
			key = keys[index + 1]
		end
	end
	return key, if key == nil then nil else rawget(source, key)
end

local function orderedPairs(source: any): (any, any, any)
	local keys = orderedKeys(source)
	if not keys then
		return next, source, nil
	end
	local index = 0
	local function step(): (any, any)
		repeat
			index += 1
		until index > #keys or rawget(source, keys[index]) ~= nil
		local key = keys[index]
		return key, if key == nil then nil else rawget(source, key)
	end
	return step, source, nil
end

local function orderedForeach(source: any, visit: any): ...any
	for key, value in orderedPairs(source) do
		local result = visit(key, value)
		if result ~= nil then
			return result
		end
	end
	return
end

local function orderedLoop(iterator: any, state: any, control: any): (any, any, any)
	if rawequal(iterator, orderedNext) and control == nil then
		return orderedPairs(state)
	elseif type(iterator) == "table" then
		local metatable = getmetatable(iterator)
		if type(metatable) ~= "table" or not (rawget(metatable, "__iter") or rawget(metatable, "__call")) then
			return orderedPairs(iterator)
		end
	end
	return iterator, state, control
end

local function asKey(value: any): any
	return if typeof(value) == "type" then host.key(value) else value
end

-- Running out of steps stops a caller by itself, at its next step. Running out of memory must too.
local function caught(ok: boolean, ...: any): (boolean, ...any)
	if ok then
		return true, ...
	elseif ... == "not enough memory" then
		host.outOfMemory()
	end
	return false, host.message((...))
end

local function unavailable(name: string): never
	error(`\`{name}\` is not available in a type function`, 3)
end

local library: any = { math = math, string = string, table = table }
library.table.foreach = orderedForeach
for _, name in ipairs({ "random", "randomseed" }) do
	library.math[name] = function()
		unavailable("math." .. name)
	end
end
-- Interpolation comes here too.
library.string.format = function(pattern: string, ...: any): string
	local values = table.pack(...)
	for index = 1, values.n do
		values[index] = if hasAddress(values[index]) then show(values[index]) else values[index]
	end
	return rawFormat(pattern, rawUnpack(values, 1, values.n))
end

local globals: { [string]: any } = {
	__coil_key = asKey,
	__coil_ordered = orderedLoop,
	next = orderedNext,
	pairs = orderedPairs,
	tostring = show,
	types = host.types,
	unpack = table.unpack,
}

function globals.print(...: any)
	local parts = table.pack(...)
	for index = 1, parts.n do
		parts[index] = show(parts[index])
	end
	host.print(table.concat(parts, "\t"))
end

function globals.rawget(source: any, key: any): any
	return rawget(source, asKey(key))
end

function globals.rawset(target: any, key: any, value: any): any
	return rawset(target, asKey(key), value)
end

function globals.pcall(...: any): (boolean, ...any)
	return caught(pcall(...))
end

function globals.xpcall(body: any, handler: any, ...: any): (boolean, ...any)
	return caught(xpcall(body, function(problem: any): any
		return handler((select(2, caught(false, problem))))
	end, ...))
end

local kept = "assert bit32 buffer error getmetatable ipairs math rawequal rawlen select "
	.. "setmetatable string table tonumber type typeof utf8"
for name in string.gmatch(kept, "%S+") do
	globals[name] = _G[name]
end
for _, value in next, globals do
	if type(value) == "table" then
		table.freeze(value)
	end
end
table.freeze(getmetatable("" :: any))

local function alias(owner: string, name: string): any
	local found = host.alias(owner, name)
	if found ~= true then
		return found
	end
	return function(...: any): any
		return host.alias(owner, name, { ... })
	end
end

-- The globals of a function, given its unique name and the functions that it may call.
return function(owner: string, callees: { [string]: any }): any
	local function lookUp(_: any, name: string): any
		return callees[name] or globals[name] or alias(owner, name) or unavailable(name)
	end
	return table.freeze(setmetatable({}, { __index = lookUp }))
end
