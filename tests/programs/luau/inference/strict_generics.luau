--!strict
-- accepts:
type Pair<A, B = A> = { first: A, second: B }
type Signal<A...> = { listeners: { (A...) -> () } }
type List<T> = { head: T, tail: List<T>? }
type Format = ((number) -> string) & ((string, number) -> number)

local function map<T, U>(items: { T }, f: (T) -> U): { U }
	local result = table.create(#items)
	for i, item in items do
		result[i] = f(item)
	end
	return result
end

local function fold<T, A>(items: { T }, start: A, f: (A, T) -> A): A
	for _, item in ipairs(items) do
		start = f(start, item)
	end
	return start
end

local function group<T, K>(items: { T }, key_of: (T) -> K): { [K]: { T } }
	local groups = {}
	for _, item in items do
		local key = key_of(item)
		groups[key] = groups[key] or {}
		table.insert(groups[key], item)
	end
	return groups
end

local function swap<A, B>(p: Pair<A, B>): Pair<B, A>
	return { first = p.second, second = p.first }
end

local function cons<T>(head: T, tail: List<T>?): List<T>
	return { head = head, tail = tail }
end

local function fire<A...>(signal: Signal<A...>, ...: A...)
	for _, listener in signal.listeners do
		listener(...)
	end
end

local function timed<A..., R...>(f: (A...) -> R...): (A...) -> R...
	return function(...)
		return f(...)
	end
end

local function sum(...: number): (number, number)
	local total = 0
	for i = 1, select("#", ...) do
		total += select(i, ...)
	end
	for _, n in { ... } do
		total += n
	end
	return total, select("#", ...)
end

local function boxed<T>(value: T)
	type Box = { item: T }
	local box: Box = { item = value }
	return box
end

local function keys<K, V>(t: { [K]: V }): { K }
	local result = {}
	for key in pairs(t) do
		result[#result + 1] = key
	end
	return result
end

local function range(n: number): () -> number?
	local i = 0
	return function()
		i += 1
		return if i <= n then i else nil
	end
end

local lengths: { number } = map({ "a", "bb" }, function(s) return #s:upper() end)
local names: { string } = map(lengths, tostring)
local total: number = fold(lengths, 0, function(a, n) return a + n end)
local joined: string = fold(names, "", function(a, s) return a .. s end)
local collected: { number } = fold(lengths, {}, function(a, n)
	table.insert(a, n)
	return a
end)
local groups: { [boolean]: { number } } = group(lengths, function(n) return n > 1 end)
local pair: Pair<string, number> = swap({ first = 1, second = "a" })
local same: Pair<number> = { first = 1, second = 2 }
local list: List<number> = cons(1, cons(2, nil))
local optional: List<string?> = cons("a")
local signal: Signal<number, string> = { listeners = { function(n, s) print(n + #s) end, function() end } }
fire(signal, 1, "a")
local count: number = timed(sum)(1, 2, table.unpack(lengths))
local item: string = boxed("a").item
local words: { string } = keys({ a = 1, b = 2 })
local identity: <T>(T) -> T = function(x) return x end
local narrow: (number) -> number = identity
local format = (nil :: any) :: Format
local text: string, number: number = format(1), format("a", 1)
local view: { read first: number | string } = same
table.sort(names, function(a, b) return #a < #b end)
for i in range(3) do
	total += i + identity<<number>>(1)
end
local ok, message = pcall(function() error("x") end)
local from, to = string.find(joined, "a")
if from and not ok then
	print(joined:sub(from + 1, to), message:upper(), math.max(from, table.unpack(lengths)))
end
