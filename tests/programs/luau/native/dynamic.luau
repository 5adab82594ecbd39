--!nocheck
-- cycles: `class` makes tables that are their own `__index`
-- Code whose types grow without end, or that treats records as maps.
local function nest<T>(x: T, n) return if n == 0 then x else nest({ x, x }, n - 1) end
local function delay(x, n) return if n == 0 then x else delay(function() return x end, n - 1) end
local function gather(n, ...) return if n == 0 then select("#", ...) else gather(n - 1, { ... }, ...) end
print(type(nest(1, 80)), type(delay(1, 9)), gather(12))

local function fix(f)
	local function apply(x) return f(function(v) return x(x)(v) end) end
	return apply(apply)
end
print(fix(function(again) return function(n) return if n < 2 then 1 else n * again(n - 1) end end)(5))

local function class(base)
	local members = {}
	for name, member in pairs(base or {}) do members[name] = member end
	members.__index = members
	return setmetatable(members, {
		__call = function(self, ...)
			local object = setmetatable({}, self)
			object:init(...)
			return object
		end,
	})
end
local Plain = class()
function Plain:init(value) self.value = value end
function Plain:get() return self.value end
local Loud = class(Plain)
function Loud:get() return self.value .. "!" end

local function copy(value)
	if type(value) ~= "table" then return value end
	local result = {}
	for key, part in pairs(value) do result[key] = copy(part) end
	return setmetatable(result, getmetatable(value))
end
print(Plain(1):get(), Loud("hey"):get(), copy({ inner = Loud("again") }).inner:get())
