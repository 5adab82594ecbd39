--!nocheck
-- Numbers behave as doubles, wherever they are held as integers.
print(1, -1, 0.5, -0, 1e15, 1e21, 1e22, 123456789012345680000, 1e-6, 1e-7, 1.5e300, 2 ^ 53, 1 / 3)
print(1 / 0, -1 / 0, 0 / 0 ~= 0 / 0, 7 // 2, -7 // 2, 7 % -3, -7 % 3, 5.5 % 2, 7 // 0, 2 ^ 10, 2 ^ -1, 9 ^ 0.5)
for a = -2, 2 do
	local row = {}
	for b = -2, 2 do
		table.insert(row, `{a * b} {a // b} {a % b} {-a} {a - b}`)
	end
	print(table.concat(row, " | "), a // 2, a % 2, a // 3, a % 3)
end

local big, sum = 1, 0
for _ = 1, 70 do
	big *= 3
	sum += big
end
print(big, sum, big % 1000, 2 ^ 52 + 1, 2 ^ 53 + 1)
local seed = 42
for _ = 1, 5 do
	seed = (seed * 1103515245 + 12345) % 2147483648
end
print(seed)

local visited = {}
local function visit(first, last, step)
	for i = first, last, step do
		table.insert(visited, i)
	end
end
visit(1, 3, 1)
visit(3, 1, -1)
visit(0, 1, 0.25)
visit(1, 0, 1)
visit(1, 2.5, 1)
visit(1, 0 / 0, 1)
for i = 1, math.huge do
	if i > 2 then break end
	i *= 10
	table.insert(visited, i)
end
print(table.concat(visited, " "))

print("10" + 5, "0x10" * 2, -"2", 1 .. 2, tonumber(" 1e2 "), tonumber("z", 36), tonumber("12a"), tonumber(""), tonumber(nil))
print(math.floor(-2.5), math.ceil(-0.5), math.round(2.5), math.round(-2.5), math.abs(-3), math.sign(-0.1), math.floor(7 / 2))
print(math.min(3, 1.5, 2), math.max(1, 9, 4), math.clamp(11, 0, 10), math.fmod(-7, 3), math.sqrt(2), math.max(unpack({ 4, 8, 6 })))
print(math.log(8, 2), math.log(100, 10), math.exp(0), math.sin(0), math.atan2(1, 1), math.deg(math.pi), math.lerp(2, 4, 0.5))
print(math.modf(-3.25))
print(math.modf(-3))
print(math.frexp(48))
math.randomseed(7)
print(math.random(), math.random(6), math.random(-10, 10))

for _, x in { 0, 1, -1, 0x80000000, 0x12345678, 2 ^ 32 + 5.5 } do
	print(bit32.band(x, 0xFF00, -1), bit32.bor(x, 6), bit32.bxor(x, 0xFFFF), bit32.bnot(x), bit32.btest(x, 1), bit32.byteswap(x))
	print(bit32.countlz(x), bit32.countrz(x), bit32.extract(x, 4, 8), bit32.replace(x, 5, 28, 4))
	for _, n in { -33, -4, 0, 7, 32 } do
		print(bit32.lshift(x, n), bit32.rshift(x, n), bit32.arshift(x, n), bit32.lrotate(x, n), bit32.rrotate(x, n))
	end
end

local b = buffer.create(24)
buffer.writei16(b, 0, -2)
buffer.writeu32(b, 2, 0xDEADBEEF)
buffer.writef32(b, 6, 0.1)
buffer.writef64(b, 10, -math.pi)
buffer.writestring(b, 18, "abc")
buffer.copy(b, 19, b, 18, 3)
buffer.fill(b, 22, 33)
buffer.writebits(b, 3, 7, 0x55)
print(buffer.readu8(b, 0), buffer.readi8(b, 1), buffer.readu16(b, 0), buffer.readi32(b, 2), buffer.readf32(b, 6), buffer.readf64(b, 10))
print(buffer.readstring(b, 18, 6), buffer.readbits(b, 3, 7), buffer.len(b), type(b), buffer.tostring(buffer.fromstring("copy")))
print(pcall(buffer.readu32, b, 21))

-- A small step from just under a round number crosses it.
for _, seed in { 2 ^ 46 - 1, 5 } do
	local stepped = seed % 2 ^ 46 + 16
	print(stepped + 100 > 2 ^ 46 + 100, stepped // 2 > 2 ^ 45)
end
for _, number in { 0, -0.004, 0.125, 0.375, 2.5, 3.5, 1.005, -99.995, 1e-30, 2 ^ 52 - 0.5, 1e18 } do
	print(string.format("%.0f|%8.2f|%-8.1f|%f|%.19f|%6d|%-6d|", number, number, number, number, number, number, number))
end
