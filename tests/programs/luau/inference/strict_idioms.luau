--!strict
-- accepts:
type Token = { kind: "num", value: number } | { kind: "op", op: "+" | "-" | "*" } | { kind: "eof" }
type Lexer = { text: string, pos: number, peeked: Token? }
local function next_token(l: Lexer): Token
	local p = l.peeked
	if p then l.peeked = nil return p end
	local c = string.sub(l.text, l.pos, l.pos)
	if c == "" then return { kind = "eof" } end
	if c == "+" or c == "-" or c == "*" then
		l.pos += 1
		return { kind = "op", op = c }
	end
	local digits = string.match(l.text, "^%d+", l.pos) :: string
	return { kind = "num", value = tonumber(digits) :: number }
end
type Tree = { left: Tree, right: Tree } | { left: nil, right: nil }
type T2 = { T2? }
local function mk(d: number): T2 if d == 0 then return {} end return { mk(d - 1), mk(d - 1) } end
local function chk(t: T2): number local l, r = t[1], t[2]; if l and r then return 1 + chk(l) + chk(r) end return 1 end
local function chk2(t: Tree): number if t.left then return chk2(t.left) + chk2(t.right) end return 1 end
local counts: { [string]: number } = {}
for w in string.gmatch("a b", "%a+") do counts[w] = (counts[w] or 0) + 1 end
local entries: { { word: string, count: number } } = {}
for w, c in counts do table.insert(entries, { word = w, count = c }) end
table.sort(entries, function(a, b) if a.count ~= b.count then return a.count > b.count end return a.word < b.word end)
local grid = {}
for i = 1, 3 do grid[i] = {} for j = 1, 3 do grid[i][j] = i * j end end
local g: { { number } } = grid
print(grid[1][1] + 1)
local memo = {}
local function fib(n: number): number
	if n < 2 then return n end
	local c = memo[n]
	if c then return c end
	memo[n] = fib(n - 1) + fib(n - 2)
	return memo[n]
end
type Value = number | string | boolean | Fn | nil
type Fn = { call: (args: { Value }) -> Value }
type Env = { vars: { [string]: Value }, parent: Env? }
local function get(env: Env?, k: string): Value
	while env do
		local v = env.vars[k]
		if v ~= nil then return v end
		env = env.parent
	end
	return nil
end
local function apply(v: Value): Value
	if typeof(v) ~= "table" then error("x") end
	return v.call({ 1, "a", v })
end
local ops: { [string]: (number, number) -> number } = { ["+"] = function(a, b) return a + b end, max = math.max }
local stack: { number } = {}
local top = table.remove(stack) :: number
stack[#stack] = nil
local a, b = 1, 2
a, b = b, a + b
type Color = "red" | "black"
type RB = { color: Color, left: RB? }
local function flip(n: RB) n.color = if n.color == "red" then "black" else "red"; n.color = n.color == "red" and "black" or "red" end
local state: "idle" | "run" = "idle"
for i = 1, 2 do if state == "idle" then state = "run" else state = "idle" end end
local function counter() local n = 0; return { inc = function() n += 1; return n end, get = function() return n end } end
local ctr = counter(); local k: number = ctr.inc() + ctr.get()
local head: { next: any, v: number }? = nil
for i = 1, 3 do head = { next = head, v = i } end
local ok, err = pcall(function() error({ code = 1 }) end)
if not ok then print((err :: any).code) end
local function divmod(x: number, y: number): (number?, string?) if y == 0 then return nil, "z" end return x / y end
local q, e = divmod(1, 2); print(q and q + 1, e or "")
type Heap<T> = { items: { T }, less: (T, T) -> boolean }
local function newHeap<T>(less: (T, T) -> boolean): Heap<T> return { items = {}, less = less } end
local function push<T>(h: Heap<T>, v: T) table.insert(h.items, v); local i = #h.items; h.items[i], h.items[1] = h.items[1], h.items[i] end
local function pop<T>(h: Heap<T>): T? return table.remove(h.items) end
local h = newHeap(function(x: number, y: number) return x < y end)
push(h, 1); local m = pop(h); if m then print(m + 1) end
type Item = { id: number, tag: string? }
local h2: Heap<Item> = newHeap(function(x, y) return x.id < y.id end)
push(h2, { id = 1 }); push(h2, { id = 2, tag = "a" })
local h3 = newHeap(function(x: Item, y: Item) return x.id < y.id end)
push(h3, { id = 1 }); push(h3, { id = 2, tag = "a" })
local it = pop(h3); if it then print(it.tag) end
local buf = buffer.create(8); buffer.writeu8(buf, 0, bit32.band(1, 2))
local packed = table.pack(1, 2); print(packed.n, table.unpack(packed, 1, packed.n))
local frozen = table.freeze({ A = 1, B = 2 }); print(frozen.A + 1)
local copy = table.clone(stack); copy[1] = 2
local function each<K, V>(t: { [K]: V }, f: (K, V) -> ()) for k, v in t do f(k, v) end end
each(counts, function(k, v) print(#k + v) end); each(stack, print)
local function concat<T>(a: { T }, b: { T }): { T } local r = table.clone(a); table.move(b, 1, #b, #r + 1, r); return r end
local cc: { number } = concat({ 1 }, stack)
local mixed: { number | string } = concat({ 1 }, { "a" })
local function id<T>(x: T): T return x end
local tok: Token = id({ kind = "eof" })
local function withDefault<T>(x: T?, d: T): T if x == nil then return d end return x end
local z: number = withDefault(nil, 1) + withDefault(q, 2)
local k1, v1 = next(counts); if k1 then print(#k1 + v1) end
type Opts = { size: number?, name: string? }
local function cfg(o: Opts?) local opts = o or {}; return (opts.size or 1) + 1 end
local function cfg2(o: Opts?) o = o or {}; return o.size end
local res = {}; res.a = 1; res.b = "x"; local typed: { a: number, b: string } = res
local function area(s: { w: number, h: number }) return s.w * s.h end
print(area({ w = 1, h = 2, d = 3 }), #"abc", ("x"):rep(2), `{k}`, select("#", 1), rawlen({}), os.clock())
local best, bestScore = nil, -math.huge
for _, en in entries do if en.count > bestScore then best, bestScore = en, en.count end end
if best then print(best.word) end
local function visit(n: RB?, f: (RB) -> boolean?) if n and not f(n) then visit(n.left, f) end end
visit(nil, function(n) if n.color == "red" then return true end return end)
visit(nil, function(n) print(n) end)
local Dir = { N = "N" :: "N", S = "S" :: "S" }
local function go(d: "N" | "S") end; go(Dir.N); for _, d in { "N", "S" } do go(d) end
local cur: RB? = nil
local function setc() cur = { color = "red" } end
setc(); if cur then print(cur.color) end
local sets: { [RB]: boolean } = {}; local set2: { [string]: true } = { a = true }; set2.b = true; set2.a = nil
