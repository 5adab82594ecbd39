--!nocheck
local Vector = {}
Vector.__index = Vector
function Vector.new(x, y)
	local self = setmetatable({}, Vector)
	self.x, self.y = x, y
	return self
end
function Vector.__add(a, b) return Vector.new(a.x + b.x, a.y + b.y) end
function Vector.__mul(a, b)
	if type(a) == "number" then return b * a end
	return Vector.new(a.x * b, a.y * b)
end
function Vector.__unm(a) return a * -1 end
function Vector.__eq(a, b) return a.x == b.x and a.y == b.y end
function Vector.__lt(a, b) return #a < #b end
function Vector.__len(a) return math.sqrt(a:dot(a)) end
function Vector.__call(a, axis) return a[axis] end
function Vector.__concat(a, b) return tostring(a) .. tostring(b) end
function Vector.__tostring(a) return `({a.x}, {a.y})` end
function Vector:dot(other) return self.x * other.x + self.y * other.y end

local v, w = Vector.new(3, 4), Vector.new(0.5, 1)
v += w * 0
print(v + w, 2 * v, -w, #v, v == Vector.new(3, 4), v ~= w, rawequal(v, Vector.new(3, 4)), w < v, v <= w, v("y"))
print("v=" .. v .. "!", `{w}`, getmetatable(v) == Vector, getmetatable({}), rawget(v, "dot"))

local Animal = {}
Animal.__index = Animal
function Animal.new(name)
	return setmetatable({ name = name }, Animal)
end
function Animal:sound() return "..." end
function Animal:speak() return `{self.name} says {self:sound()}` end

local Dog = setmetatable({}, { __index = Animal })
Dog.__index = Dog
function Dog.new(name)
	local self = Animal.new(name)
	self.tricks = {}
	return setmetatable(self, Dog)
end
function Dog:sound() return "woof" end

local Puppy = setmetatable({}, Dog)
Puppy.__index = Puppy
function Puppy:speak() return Animal.speak(self) .. "!" end
for _, animal in { Animal.new("Thing"), Dog.new("Rex"), setmetatable({ name = "Bit" }, Puppy) } do
	print(animal:speak(), animal.tricks ~= nil, animal.missing)
end

local scope = { depth = 0, first = "outermost" }
for depth = 1, 3 do
	scope = setmetatable({ depth = depth }, { __index = scope })
end
print(scope.depth, scope.first, scope.nothing)

local log = {}
local watched = setmetatable({}, {
	__index = function(_, key) return `default {key}` end,
	__newindex = function(t, key, value)
		table.insert(log, key)
		if value ~= "dropped" then rawset(t, key, value) end
	end,
})
watched.a = 1
watched.a = 2
watched.b = "dropped"
watched[1] = true
print(watched.a, watched.b, watched[1], watched[2], table.concat(log, " "))

local fibonacci = setmetatable({ [0] = 0, 1 }, {
	__index = function(t, n)
		t[n] = t[n - 1] + t[n - 2]
		return t[n]
	end,
})
print(fibonacci[80])

local countdown = setmetatable({ from = 3 }, {
	__iter = function(self)
		return function(_, n) return if n > 1 then n - 1 else nil end, nil, self.from + 1
	end,
	__metatable = "locked",
})
for n in countdown do print(n) end
print(getmetatable(countdown), pcall(setmetatable, countdown, nil))

local late = {}
print(late.size, tostring(late):match("^table: 0x%x+$") ~= nil)
setmetatable(late, { __index = { size = 3 } })
print(late.size)
