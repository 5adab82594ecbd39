--!nocheck
local function show(t)
	local parts = {}
	for key, value in t do
		table.insert(parts, `{key}={value}`)
	end
	table.sort(parts)
	return table.concat(parts, " ")
end

local list = { 10, 20, 30 }
list[#list + 1] = 40
table.insert(list, 1, 5)
table.insert(list, 3, 15)
print(#list, list[0], list[7], list[1.5], table.remove(list), table.remove(list, 1), table.remove(list, 2), show(list))
list[#list] = nil
list[0], list[-1], list[2.5] = 0, -1, 2.5
print(#list, show(list), select("#", table.remove({})), #{ 1, 2, nil }, #{ 1, nil, 3 }, #{ n = 1 })

local backwards, sieve = {}, {}
for i = 40, 1, -1 do backwards[i] = i * i end
for i = 2, 100 do sieve[i] = true end
for i = 2, 10 do
	for j = i * i, 100, i do sieve[j] = nil end
end
local primes = 0
for _ in sieve do primes += 1 end
print(#backwards, backwards[17], primes)

local queue, head, tail, total = {}, 1, 0, 0
for i = 1, 200 do
	tail += 1
	queue[tail] = i
	if i % 3 ~= 0 then
		total += queue[head]
		queue[head] = nil
		head += 1
	end
end
print(total, queue[head], queue[1])

local counts = { the = 0 }
for word in ("the cat and the dog and the bird a b c d e f g h i j"):gmatch("%a+") do
	counts[word] = (counts[word] or 0) + 1
end
for word, count in pairs(counts) do
	if count == 1 then counts[word] = nil end
end
print(show(counts), counts.the, counts.missing, next({}), next({ 7 }))

local a, b = {}, {}
local keyed = { [a] = "a", [b] = "b", [true] = "yes", [print] = "print", [1] = "one", ["1"] = "text", [0.5] = "half" }
print(keyed[a], keyed[b], keyed[{}], keyed[true], keyed[false], keyed[print], keyed[1], keyed["1"], keyed[1 / 2], keyed[nil])

local point = { x = 1, y = 2 }
for _, axis in { "x", "y" } do point[axis] *= 10 end
point.z = "late"
print(point.x, point.y, point.z, point[("X"):lower()], point[("W"):lower()])

local copy = table.clone(counts)
copy.the += 1
print(counts.the, copy.the, table.find({ "a", "b" }, "b"), table.find({}, 1), show(table.create(2, "x")), show(table.pack(1, nil, 3)))
print(table.concat(table.move({ 1, 2, 3 }, 1, 3, 2), ","), table.maxn(list), table.unpack({ 1, 2, 3 }, 2, 4))
table.clear(copy)
print(next(copy), table.isfrozen(table.freeze(point)), pcall(function() point.x = 0 end))
print(pcall(table.concat, { 1, {} }))
print(pcall(function() keyed[0 / 0] = 1 end))

-- Ties come out as in the VM.
local people, seed = {}, 1
for id = 1, 60 do
	seed = seed * 75 % 65537
	people[id] = { id = id, age = seed % 7 }
end
table.sort(people, function(p, q) return p.age < q.age end)
local order = {}
for index, person in ipairs(people) do order[index] = person.id end
print(table.concat(order, " "))
print(pcall(table.sort, order, function() return true end))

local i, grid = 1, { { 1, 2 }, { 3, 4 } }
i, grid[i][1] = 2, 9
grid[1][2], grid[2][1] = grid[2][1], grid[1][2]
print(i, show(grid[1]), show(grid[2]))

for start = 1, 5 do
	local letters, numbers = { "a", "b", "c" }, { 1, 2, 3, 4, 5 }
	table.move(numbers, 2, 4, math.min(start, 4), letters)
	table.move(numbers, 3, 5, start)
	print(table.remove(numbers, start), show(numbers), show(letters))
end
print(pcall(table.move, { 1 }, 1, 1, 1, table.freeze({ 2 })))

-- One name at different places in tables that keep their fields in the hash part.
local function tally(...)
	local counts = {}
	for _, name in { ... } do
		counts[name:lower()] = #name
	end
	return counts
end
for _, counts in { tally("A", "BB", "Total"), tally("Total"), tally("A", "BB"), tally(), tally("A", "Total") } do
	counts.total = (counts.total or 0) + 1
	counts.bb = nil
	print(counts.total, counts.a, counts.bb)
end
