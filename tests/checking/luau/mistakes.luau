type Point = { x: number, y: number }
type Shape = { kind: "circle", radius: number } | { kind: "box", width: number }
type Node = { value: number, next: Node? }
type Fresh = <a>(a) -> (a, Fresh)
type Stuck = <a>(a) -> (a, <b>(a) -> (a, Stuck))

local function find(items, wanted)
	for i, item in ipairs(items) do
		if item == wanted then
			return i
		end
	end
	return nil
end
local function twice(f)
	f(5)
	f("five")
end
local function add(a, b)
	return a + b
end
local function name_of(p)
	return p.name .. "!"
end
local function first<T>(items: { T }): T
	return items[1]
end
local function box<T>(item: T): { item: T }
	return { item = item }
end

local index: number = find({ 1 }, 1) -- wrong
print(find({ 1 }, 1) + 1) -- wrong
twice(function(n: number) end) -- wrong
twice(function(n) return n * 2 end) -- wrong
add(1, {}) -- wrong
add(1) -- wrong
name_of({ name = true }) -- wrong
name_of({ title = "a" }) -- wrong
local text: string = first({ 1, 2 }) -- wrong
local boxed = box(1)
boxed.item = "a" -- wrong

local function tables(p: Point, points: { Point }, view: { read x: number }, ages: { [string]: number })
	local half: Point = { x = 1 } -- wrong
	local many: { Point } = {
		{ x = 1, y = 2 },
		{ x = 1, y = "2" }, -- wrong
	}
	local wider: { x: number | string } = p -- wrong
	local vaguer: { { x: number } } = points -- wrong
	local writable: { x: number } = view -- wrong
	view.x = 1 -- wrong
	p.z = 1 -- wrong
	print(p.X) -- wrong
	table.insert(points, 1) -- wrong
	ages[1] = 2 -- wrong
	ages.ann = "old" -- wrong
	local round: Shape = { kind = "round", radius = 1 } -- wrong
end

local function refinements(s: Shape, n: Node?, v: number | string, u: unknown)
	print(s.radius) -- wrong
	if s.kind == "circle" then
		print(s.width) -- wrong
	end
	print(n.value) -- wrong
	if type(v) == "string" then
		print(v * 2) -- wrong
	end
	print(v * 2) -- wrong
	print(u.field) -- wrong
	if n then
		for _ = 1, 2 do
			n = n.next -- wrong
		end
	end
end

local function functions(f: (number) -> (), fresh: Fresh, either: ((number) -> ()) & ((string) -> ()))
	f(1, 2) -- wrong
	f() -- wrong
	local more: (number, string) -> () = f -- wrong
	local identity: <T>(T) -> T = function(x: number) return x end -- wrong
	local stuck: Stuck = fresh
	local unstuck: Fresh = (nil :: any) :: Stuck -- wrong
	either(true) -- wrong
	print(("a" :: number), 1 < "2") -- wrong
	print(math.flor(1.5)) -- wrong
	print(string.rep("a", "b")) -- wrong
	print(fres) -- wrong
	for _ in 5 do end -- wrong
end

local function rigid<T>(x: T): T
	return 1 -- wrong
end
local function sign(n: number): number -- wrong
	if n > 0 then
		return 1
	end
end
local function pair(): (number, string)
	return 1 -- wrong
end

local Stack = {}
Stack.__index = Stack
type Stack = typeof(setmetatable({} :: { items: { number } }, Stack))
function Stack.fill(self: Stack)
	self:push("a") -- wrong
	self:psuh(1) -- wrong
	self.push(1) -- wrong
end
function Stack.push(self: Stack, item: number) end
local bare: Stack = { items = {} } -- wrong

local function describe(shape: Shape, side: "left" | "right")
	if shape.kind == "circle" then
		print(side == "rihgt") -- wrong
	else
		local _: never = shape -- wrong
	end
end
local ok, doubled = pcall(function(n: number) return n * 2 end, 1)
print(if ok then doubled:upper() else doubled.message) -- wrong
local function forward(written: (number) -> (), ...: number)
	written(...)
	written(1, ...) -- wrong
end
local function field<T, K>(record: T, key: K): index<T, K>
	return record[key]
end
local function plus<T>(a: T, b: T): add<T, T>
	return a + b
end
local mixed = { count = plus(1, 2), name = "n" }
local _: number = field(mixed, "count")
local _: number = field(mixed, "name") -- wrong
