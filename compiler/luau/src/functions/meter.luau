--!strict
-- Makes the VM's library pay in steps for work that neither allocates nor raises an interrupt.
-- What allocates is paid for when its garbage is collected.

local spend: (steps: number) -> () = ...

-- As in Luau's own build. mlua raises it to a million, all of which one step could then copy.
local MOST_VALUES = 8000

local find = string.find

local function size(value: any): number
	local kind = type(value)
	if kind == "table" then
		return rawlen(value) / 4
	end
	return if kind == "string" then #value / 64 elseif kind == "buffer" then buffer.len(value) / 64 else 0
end

local function distance(from: any, to: any): number
	return ((tonumber(to) or 0) - (tonumber(from) or 0)) / 16
end

-- Makes these functions of a library pay for the size of their first argument, or as `cost` says.
local function meter(library: any, names: { string }, cost: ((...any) -> number)?)
	for _, name in ipairs(names) do
		local original, steps = library[name], cost or size
		library[name] = function(...: any): ...any
			local due = steps(...)
			if due >= 1 then
				spend(due)
			end
			return original(...)
		end
	end
end

local function counted(...: any): ...any
	local count = select("#", ...)
	if count > MOST_VALUES then
		spend(count / 16)
		error("too many results to unpack")
	elseif count >= 16 then
		spend(count / 16)
	end
	return ...
end

-- Makes these functions of a library pay for the number of their results.
local function meterResults(library: any, names: { string })
	for _, name in ipairs(names) do
		local original = library[name]
		library[name] = function(...: any): ...any
			return counted(original(...))
		end
	end
end

-- Backtracking raises interrupts. Trying a needle, a `%b` or a back reference at one place does not.
local function search(text: any, pattern: any): number
	local mayScanAll = type(pattern) == "string" and find(pattern, "%%[b1-9]") ~= nil
	return size(pattern) + size(text) * (1 + 4 * size(if mayScanAll then text else pattern))
end

meter(table, { "clear", "concat", "find", "maxn", "sort" })
meter(table, { "move" }, function(_: any, first: any, last: any): number
	return distance(first, last)
end)
meter(table, { "insert" }, function(list: any, at: any, ...: any): number
	return if select("#", ...) > 0 then distance(at, size(list) * 4) else 0
end)
meter(table, { "remove" }, function(list: any, at: any): number
	return if at then distance(at, size(list) * 4) else 0
end)
meter(string, { "find", "gmatch", "gsub", "match", "split" }, search)
meter(string, { "sub" }, function(text: any, first: any, last: any): number
	local isForward = type(first) == "number" and type(last) == "number" and first >= 0 and last >= 0
	return if isForward then math.min(size(text), distance(first, last)) else size(text)
end)
meter(utf8, { "len", "offset" })
meter(buffer, { "copy", "fill", "readstring", "tostring", "writestring" })
meterResults(table, { "unpack" })
meterResults(string, { "byte", "unpack" })
meterResults(utf8, { "codepoint" })
