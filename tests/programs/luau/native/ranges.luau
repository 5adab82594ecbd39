--!nocheck
-- `table.unpack` and `table.move` work on an array's own memory, however its items are packed.
local zero = select("#", ...)

local function overwrite(t, ...)
	t[1], t[#t] = t[2], t[2]
	return ...
end

local bytes, words, floats, mixed = {}, {}, {}, {}
for i = 1, 6 do
	bytes[i], words[i], floats[i] = i * 40, -i * 100000, i / 4
	mixed[i] = if i % 2 == 0 then `s{i}` else i
end
print(overwrite(bytes, table.unpack(bytes)))
print(overwrite(words, table.unpack(words, 1, 2)))
print(overwrite(floats, table.unpack(floats, 0, 7)))
print(overwrite(mixed, table.unpack(mixed, 2)))

local function either(which)
	if which == 0 then
		return table.unpack(bytes)
	elseif which == 1 then
		return 0.5, table.unpack(words)
	end
	return nil, table.unpack(floats, 3, 2 + which)
end
for which = zero, 2 do
	print(select("#", either(which)), either(which))
end

print(math.max(table.unpack(bytes)), math.min(1, table.unpack(words)), math.max(table.unpack(floats, 3)))
print(math.max(table.unpack({ 0 / 0, 1, zero })), math.max(table.unpack({ 1, 0 / 0, "7", zero }, 1, 4 + zero)))
print(math.min(table.unpack({ 0, -0.0, 3 })), math.max(table.unpack({ -0.0, 0, -3 })))
print((string.match(select(2, pcall(math.max, 1, table.unpack(mixed, 3))), "#.*")))
print((string.match(select(2, pcall(math.min, table.unpack(bytes, 5, 7))), "#%d")))

for _, move in { { 1, 5, 2 }, { 2, 6, 1 }, { 3, 6, 1 }, { 1, 6, 1 }, { 4, 6, 5 }, { 0, 2, 4 } } do
	local t = { "a", "b", "c", "d", "e", "f" }
	print(table.unpack(table.move(t, move[1], move[2], move[3]), 1, 7))
end
local long, names = {}, {}
for i = 1, 50 do
	long[i], names[i] = i, `n{i}`
end
print(table.concat(table.move(long, 1, 45, 4), " "))
print(table.concat(table.move(long, 10, 49, 2, names), " "))
print(table.concat(table.move(names, 6, 50, 1), " "))
local holed, full = { 1, nil, nil, 4 }, { 5, 6, 7 }
print(#table.move(holed, 2, 3, 2, full), table.unpack(full, 1, 3))
print((pcall(table.move, bytes, 1, 2, 1, table.freeze({ 1, 2, 3 }))))
