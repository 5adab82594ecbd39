local function find_first_if(vec, f)
	for i, e in ipairs(vec) do
		if f(e) then
			return i
		end
	end
	return nil
end
local function foo(f)
	f(5)
	f("string")
end
local function identity(x)
	return x
end
local function compose(f, g)
	return function(x)
		return f(g(x))
	end
end
local function name_of(p)
	print(p.age + 1)
	return p.name
end
local function names_of(a, b)
	return { name_of(a), name_of(b) }
end
local function or_zero(n)
	return (n or 0) + 1
end
local function fib(n)
	return if n < 2 then n else fib(n - 1) + fib(n - 2)
end
local function gcd(a, b)
	if b == 0 then
		return a
	end
	return gcd(b, a % b)
end
local function classify(n: number)
	if n < 0 then
		return nil, "negative"
	elseif n == 0 then
		return "zero"
	end
	return n
end
local function count<T>(...: T)
	return select("#", ...)
end
local Point = {}
Point.__index = Point
function Point.new(x: number)
	return setmetatable({ x = x }, Point)
end
function Point:scaled(by)
	return self.x * by
end
local both = { identity(1), identity("a") }
local length = compose(function(s: string) return #s end, tostring)(true)
local best = nil
for _, n in { 1, 2 } do
	best = n
end
local function first_present(items)
	for _, item in ipairs(items) do
		if item then
			return item.size + 1, items[1]
		end
	end
	return 0, items[1]
end
local operators = { ["+"] = 1 }
