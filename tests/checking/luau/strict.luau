--!strict
local function sign(n: number, side: "left" | "right")
	return if side == "rihgt" then n else -n -- wrong
end
pcall(sign, "one", "left") -- wrong
print(("%5.1f%% %s"):format("half", "done")) -- wrong
print(string.format("%d of %*", 1)) -- wrong
for at, word in ("a (b)"):gmatch("()[]()]%b()(%a)") do
	print(at + #word)
	print(word + 1) -- wrong
end

local limits = table.freeze({ depth = 1, names = { "a" } })
limits.depth += 1 -- wrong
limits.names[1] = "b"
table.clone(limits).depth = 2
local primes = { 2, 3 }
if limits.depth > 1 then
	table.freeze(primes)
	table.insert(primes, 5) -- wrong
end
table.insert(primes, 5)

local cell = { held = 1 }
local narrow: { held: number } = cell
local view: { read held: number | string } = cell
local wide: { held: number | string } = cell -- wrong
cell.held = "one" -- wrong
local counts: { number } = primes
local labels: { number | string } = primes -- wrong

local function new_point() return { x = 0, parent = nil } end
type Point = typeof(new_point())
local function move(p: Point, ages: { read [string]: number })
	p.parent = p
	p.x = "far" -- wrong
	ages.ann = 1 -- wrong
end

type Shape = { kind: string, on_draw: ((Shape) -> ())? }
type Circle = Shape & { kind: "circle", radius: number }
type Reading = { value: number, fault: nil } | { value: nil, fault: string }
type State = { tag: "idle" } | { tag: "moving", speed: number }
local function keys<K, V>(from: { [K]: V }): { K } return {} end
local function draw(circle: Circle, reading: Reading, state: State, loose: any?)
	local shape: Shape = circle
	if shape.on_draw then shape:on_draw() end
	shape:on_draw() -- wrong
	local anything: { [any]: any }, names: { string } = shape, keys(shape)
	local numbers: { [string]: number } = shape -- wrong
	if reading.fault then print(#reading.fault) end
	if reading.value == nil then print(#reading.fault) end
	state = { tag = "moving", speed = 1 }
	print(state.speed, loose.field, (loose + 1).x)
end

type Counter = typeof(setmetatable({}, { __call = function(_, step: number) return step end }))
type T<Value> = { value: Value }
local function wrap<T..., R...>(count: Counter & { name: string }, f: (T...) -> R..., ...: T...): (T<number>, R...)
	count("one") -- wrong
	return { value = count(1) }, table.unpack(table.pack(f(...)))
end

local Builder = {}
function Builder.new(): Builder return {} end
type Builder = typeof(Builder.new())
type Empty = typeof({})
type Locked = setmetatable<Empty, { __metatable: "locked" }>
local function open(locked: Locked) local empty: Empty = {} return locked.x end -- wrong

local source = { next = function<T>(self: any): T return nil :: any end }
local _: number = source:next<<number>>()
local _: number = source:next<<string>>() -- wrong
local _ = limits.depth<<number>> -- wrong
local _: keyof<Point> = "y" -- wrong
local function join<T>(items: { T }, flags: { boolean }): string
	print(table.concat(flags)) -- wrong
	return table.concat(items)
end

type Outcome = { ok: true, value: number } | { ok: false, cause: string }
local function retry(job: { outcome: Outcome }, run: () -> ())
	job.outcome = { ok = true, value = 1 }
	run()
	if not job.outcome.ok then print(job.outcome.cause) end
end

local function relax(best: { [string]: number? }, edge: { to: string }, stack: { Outcome }, i: number)
	if stack[#stack].ok then print(stack[#stack].value) end
	if stack[i + 1].ok then print(stack[i - 1].value) end -- wrong
	if best[edge.to] then
		print(best[edge.to] + 1)
		edge.to = "elsewhere"
		print(best[edge.to] + 1) -- wrong
	end
end

-- A method whose `self` has no annotation need only suit its own class.
do
	type Sum = { add: (self: Sum, n: number) -> Sum, get: (self: Sum) -> number }
	local Total = {}
	Total.__index = Total
	function Total:add(n: number) self.total += n; return self end
	function Total:get() return self.total end
	local sum: Sum = setmetatable({ total = 0 }, Total)
	local empty: Sum = setmetatable({}, Total) -- wrong

	type Total = typeof(setmetatable({} :: { total: number }, Total))
	local function items(total: Total): { number } return total end -- wrong

	local function both<T>(first: (T) -> (), second: (T) -> ()) end
	both(function(a: Sum) end, function(b) print(b:get()) end)
	both(function(a: Sum) end, function(b) print(b:count()) end) -- wrong
end

type function record(name)
	return types.newtable({ [name] = types.number })
end
local function zero<K>(name: K & string): record<K> return { [name] = 0 } :: any end
print(zero("width").width + 1)
print(zero("width").height) -- wrong
