--!strict
-- accepts:
type Shape = { kind: "circle", radius: number } | { kind: "box", width: number, height: number } | { kind: "dot" }
type Result<T, E> = { ok: true, value: T } | { ok: false, error: E }
type Json = nil | boolean | number | string | { Json } | { [string]: Json }
type Node = { value: number, left: Node?, right: Node? }
type Named = { name: string } & ({ kind: "a", a: number } | { kind: "b", b: string })

local function area(s: Shape): number
	if s.kind == "circle" then
		return s.radius ^ 2
	elseif s.kind == "box" then
		return s.width * s.height
	elseif s.kind == "dot" then
		return 0
	end
end

local function wide(s: Shape): number
	if s.kind ~= "box" then
		return 0
	end
	return s.width
end

local function by_copy(s: Shape): number
	local kind = s.kind
	if kind == "circle" then
		return s.radius
	end
	return 0
end

local function parse(text: string): Result<number, string>
	local n = tonumber(text)
	if n == nil then
		return { ok = false, error = `not a number: {text}` }
	end
	return { ok = true, value = n }
end

local function unwrap<T, E>(r: Result<T, E>, default: T): T
	return if r.ok then r.value else default
end

local function show(v: Json): string
	local kind = typeof(v)
	if v == nil then
		return "null"
	elseif kind == "string" then
		return v:upper()
	elseif type(v) == "number" or type(v) == "boolean" then
		return tostring(v)
	end
	local parts = {}
	for key, item in pairs(v :: { [string]: Json }) do
		table.insert(parts, key .. ":" .. show(item))
	end
	return table.concat(parts, ",")
end

local function size(x: unknown): number
	if type(x) == "string" or type(x) == "table" then
		return #x
	end
	assert(type(x) == "number", "no size")
	return x + 1
end

local function insert(node: Node?, value: number): Node
	if not node then
		return { value = value }
	end
	if value < node.value then
		node.left = insert(node.left, value)
		print(node.left.value)
	elseif node.right and node.right.value == value then
		return node
	end
	return node
end

local function least(root: Node): number
	local node = root
	while node.left do
		node = node.left
	end
	local last: Node? = nil
	repeat
		last = node
	until last.value > 0
	return node.value + last.value
end

local function defaults(count: number?, name: string?, flag: boolean?): string
	count = count or 1
	if name == nil then
		name = "x"
	end
	return string.rep(name, count) .. (flag and "!" or "")
end

local function first_even(items: { number? }): number
	local best
	for i = 1, #items do
		local item = items[i]
		if not item then
			continue
		end
		if best == nil or item > best then
			best = item
		end
	end
	return best or error("none")
end

local function later(x: number?): () -> number
	assert(x)
	return function()
		return x + 1
	end
end

local function describe(n: Named): string
	return n.name .. (if n.kind == "a" then tostring(n.a + 1) else n.b)
end

local function direction(d: "up" | "down" | nil): number
	local step
	if d == "up" then
		step = 1
	elseif d == "down" then
		step = -1
	else
		return 0
	end
	return step * 2
end

local cache: { [string]: { number }? } = {}
local function add(key: string, n: number)
	if not cache[key] then
		cache[key] = {}
	end
	table.insert(cache[key], n)
	cache[key] = nil
end

local shapes: { Shape } = { { kind = "dot" }, { kind = "circle", radius = 1 } }
local loose = { kind = "box", width = 1, height = 2 }
table.insert(shapes, { kind = "dot" })
print(area(loose), wide(shapes[1]), by_copy(loose), unwrap(parse("1"), 0) + 1, show({ a = { 1, "b" } }))
print(size("a"), least(insert(nil, 1)), defaults(), first_even({ 1 }), later(1)(), direction("up"), add("a", 1))
print(describe({ name = "n", kind = "b", b = "b" }))

type Operation = { op: "add" | "sub", right: number } | { op: "neg" } | { op: "abs" }
local function operate(operation: Operation, left: number): number
	if operation.op == "add" then
		return left + operation.right
	elseif operation.op == "sub" then
		return left - operation.right
	elseif operation.op == "neg" then
		return -left
	elseif operation.op == "abs" then
		return math.abs(left)
	end
	local impossible: never = operation
	return impossible
end

local worked, outcome = pcall(operate, { op = "neg" }, 1)
print(if worked then outcome + 1 else outcome.message)
print(pcall(string.rep), string.format("%d%% %s %*", 1, 2, nil), string.format("%d %d", math.modf(1)))
