--!nocheck
-- Where it takes care to do as the VM does.
local one, name = select("#", ...) + 1, ("x"):rep(1)

-- The later of two items with one key counts.
print(({ [1] = "a", "b" })[1], ({ "b", [1] = "a" })[1], ({ [one] = "a", [one + 2] = "c", "b" })[3])
print(({ "a", [one] = "b", [one + 1] = "c", table.unpack({ "d" }) })[2], ({ [0] = "z", "a" })[0])
print(({ [name] = 1, x = 2 }).x, ({ x = 2, [name] = 1 }).x, ({ [if one == 1 then "x" else "y"] = 1, x = 2 }).x)

-- No value is not the same as nil.
local function maybe(count) return table.unpack({ "a", 2 }, 1, count) end
print(pcall(tostring))
print(pcall(tostring, nil))
print(pcall(function() return tostring(table.remove({})) end))
for count = 0, 2 do print(pcall(string.rep, maybe(count))) end
print(pcall(setmetatable, {}))
print(pcall(error))

-- A constant power of a constant is exact, and one of a variable is a product.
local radius, cube = 1.3, 3
local unknown = radius * one
print(radius ^ 3, unknown ^ 3, unknown ^ cube, unknown ^ (1 / 2), 5.43 ^ 3, (5.43 * one) ^ cube)

-- A capture that is never closed is an error only where it is used.
print(("abc"):gsub("(b", "[%0]"))
print(("abc"):gsub("(a)(b", { a = "A" }))
print(pcall(string.gsub, "abc", "(b", "%1"))
print(pcall(string.match, "abc", "(b"))

local loop = { known = 1 }
loop.__index, loop.__newindex = loop, loop
setmetatable(loop, loop)
print(loop.known, pcall(function() return loop.unknown end))
print(pcall(function() loop.unknown = 1 end))
loop.__index, loop.__newindex = nil, nil
setmetatable(loop, nil)

-- Clearing and changing entries does not disturb an iteration.
local mixed = { a = 1, b = 2 }
for index = 3, 1, -1 do mixed[index] = index end
local key, seen = next(mixed), 0
while key do
	mixed[key], seen = nil, seen + 1
	key = next(mixed, key)
end
print(seen, next(mixed))
local crowded = { [100] = 0, [200] = 0 }
for index = 1, 6 do crowded[`key{index}`] = 0 end
seen = 0
for key in crowded do
	seen += 1
	if key == 100 then crowded[key] = nil elseif key == 200 then crowded[key] = 1 end
end
print(seen)

print(pcall(table.move, {}, 1, 10, 2 ^ 31 - 5))
print(pcall(table.move, {}, -1, 2 ^ 31 - 1, 1))
print(rawget(_G, "bit32") == bit32, rawget(_G, "bit"), _G.math.pi, _G.print == print, _G.errors)
for step = -3, 20 do print(("%.4f"):format(math.noise(step * 1.37, step * -0.61, 0.3 + step))) end
print(math.noise(0.5), math.noise(7, 8))

-- A call sees, and changes, the locals of the statement that it is in.
local position, token, list = 1, nil, { size = 1 }
local function peek() return position end
local function jump() position = 50 return 3 end
local function replace() list = { size = 100 } return 5 end
position, token = position + 1, peek()
print(position, token)
position, token = position + 1, peek() + position
print(position, token)
position, token = 7, jump()
print(position, token)
position = 0
list.a, list.b = position, jump()
print(list.a, list.b)
local first = list
list.size += replace()
print(first.size, list.size)

-- An operator fails on the line of its last operand.
local none = {}
print(pcall(function()
	return 1 +
		none[1] +
		none[2]
end))
print(pcall(function()
	return "a" ..
		none[1] ..
		"b"
end))
print(pcall(function()
	return none[1]
		* 2
end))

-- Each function of a cycle of calls can be the one that overflows.
local turns = {}
local function left(n) return 1 + turns[n % 2 + 1](n + 1) end
local function right(n) return 2 + turns[2](n + 1) end
local function start(n) return if n > 0 then left(n) else right(n) end
turns[1], turns[2] = right, left
print((pcall(start, one)))

-- A constructor may take over what another made, under any name.
local Base, Derived = {}, { __index = { kind = "derived" } }
local function new_base() return setmetatable({}, Base) end
local function new_derived()
	local base = new_base()
	local self = base :: typeof(base) & { kind: string }
	return setmetatable(self, Derived)
end
print(new_derived().kind)

-- Errors of the language have no position where the library runs into them.
local frozen = table.freeze({ 1 })
print(pcall(function() table.insert(frozen, 2) end))
print(pcall(function() frozen[1] = 2 end))
print(pcall(function() rawset({}, nil, 1) end))
print(pcall(function() next(frozen, "absent") end))
print(tostring(math) == tostring(string))

-- Of two shortest spellings that are equally near, the even one is printed.
print(2 ^ -25, 2 ^ 52 / 7, -1125899906842624.75, 1 + 2 ^ -17, 2 ^ 70)
