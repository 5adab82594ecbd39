--!nocheck
local function counter()
	local count = 0
	return function() count += 1 return count end, function() return count end
end
local bump, peek = counter()
local other = counter()
bump() bump() other()
print(peek(), other(), bump == bump, bump == other)

local callbacks = {}
for i = 1, 3 do
	local doubled = 2 * i
	callbacks[i] = function() doubled += 1 return i, doubled end
end
print(callbacks[1](), callbacks[1](), callbacks[3]())

-- Functions that call each other are freed like any others.
local function parity(limit)
	local odd
	local function even(n) return n == 0 or odd(n - 1) end
	print(odd)
	local calls = 0
	odd = function(n) calls += 1 return n ~= 0 and even(n - 1) end
	local function down(n) return if n > limit then down(n - 1) else n end
	return even, even(down(20)), calls
end
local even, answer, calls = parity(7)
print(answer, calls, even(10))

local function none() end
local function some(n)
	if n == 1 then return 1 elseif n == 2 then return 1, "two" end
end
local function range(n)
	if n > 0 then return n, range(n - 1) end
end
local function sum(...)
	local total = 0
	for i = 1, select("#", ...) do total += select(i, ...) end
	return total
end
local function grow(n, ...)
	if n == 0 then return ... end
	return grow(n - 1, n, ...)
end
print(none())
print((none()), some(1), some(0))
for n = 0, 2 do print(select("#", some(n)), some(n)) end
print(range(7))
print(sum(), sum(1, 2.5), sum(range(10)), #{ range(4) }, #{ range(4), 0 }, select(-2, range(5)))
print(grow(6, "end"))
print(select(2, "a", "b", "c"))

local function compose(f, g) return function(...) return f(g(...)) end end
local chain = function(x) return x end
for step = 1, 4 do chain = compose(chain, function(x) return x * step end) end
print(chain(1), compose(string.upper, string.rep)("ab", 2))

local function pairs_of(n)
	local i = 0
	return function()
		i += 1
		if i <= n then return i, i * i end
		return nil
	end
end
for i, square in pairs_of(5) do
	if i == 2 then continue elseif i == 4 then break end
	print(i, square)
end
local tries = 0
repeat
	local done = tries >= 2
	tries += 1
	if not done then continue end
	print("tries", tries)
until done

local changing = "text"
for round = 1, 4 do
	print(type(changing), changing and round or "falsy", not changing)
	changing = if round == 1 then 5 elseif round == 2 then false else nil
end

local shared = 1
local function touch() shared = 10 return 1 end
print(shared + touch())
function global_double(x) return 2 * x end
total = global_double(4)
print(total, undefined_global)
