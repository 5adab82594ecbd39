-- accepts:
local function encode(value, indent)
	indent = indent or ""
	local kind = type(value)
	if kind == "number" then
		return indent .. value % 10
	elseif kind == "table" then
		local parts = {}
		for key, item in pairs(value) do
			parts[#parts + 1] = key .. encode(item, indent .. " ")
		end
		return table.concat(parts)
	end
	return value
end

local function evaluate(e)
	if e.kind == "number" then
		return e.value
	end
	return evaluate(e.left) + evaluate(e.right)
end

local function reverse(list)
	local previous = nil
	while list do
		list.next, previous, list = previous, list, list.next
	end
	return previous
end

local function tree(depth)
	return depth > 0 and { tree(depth - 1), tree(depth - 1) } or false
end

local function count(t)
	return t and 1 + count(t[1]) + count(t[2]) or 0
end

local function search(board, depth, best)
	if not depth then
		depth, best = 0, 0
	end
	return depth + best + #board
end

local function self_apply(f)
	return (function(x) return f(function(n) return x(x)(n) end) end)(function(x)
		return f(function(n) return x(x)(n) end)
	end)
end

local is_odd
local function is_even(n)
	return n == 0 or is_odd(n - 1)
end
function is_odd(n)
	return n ~= 0 and is_even(n - 1)
end

function shout(text)
	return text:upper() .. suffix
end
suffix = "!"

local state = { current = nil, names = {} }
local function name_of_current()
	return state.current.name
end
state.current = { name = "a" }

local row = { "total", 3 }
local found
table.sort({ 2, 1 }, function(a, b)
	found = { a = a }
	return a < b
end)

print(encode({ a = 1, b = { "c" } }), encode("a"), count(tree(2)), search({}), is_even(2), shout("a"))
print(evaluate({ kind = "add", left = { kind = "number", value = 1 }, right = { kind = "number", value = 2 } }))
print(reverse({ value = 1, next = { value = 2 } }).value, name_of_current(), row[1]:upper(), row[2] + "1", found.a)
print(self_apply(function(next) return function(n) return n < 1 and 1 or n * next(n - 1) end end)(5), state.missing)

local function cell(action, value)
	if action == "set" then
		state.value = value + 1
	end
	return state.value
end
local Version = { __lt = function(a, b) return a.number < b.number end }
local version = setmetatable({ number = 1 }, Version)
print(cell("set", 1), cell("get"), version <= version)

local function extremes(values)
	local found = {}
	for _, value in values do
		if type(value) == "number" and (found.least == nil or value < found.least) then
			found.least = value
		elseif type(value) == "string" and (found.least == nil or value < found.least) then
			found.least = value
		end
	end
	return found
end

local function paint(rows)
	rows[1][1] = { 255 }
end
local function red(rows)
	return rows[1][1][1] + 0
end
local canvas = { { 0 } }
paint(canvas)
print(red(canvas), extremes({ 2, 1 }).least, ("12"):match("%d+") + 1)
