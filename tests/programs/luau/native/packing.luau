--!nocheck
local function hex(s) return (s:gsub(".", function(byte) return ("%02x"):format(byte:byte()) end)) end
local function both(format, ...)
	local bytes = string.pack(format, ...)
	print(hex(bytes), string.unpack(format, bytes))
end
both("<bBhHi3I3", -1, 255, -300, 65535, -70000, 1e6)
both(">lLi16I9", -2 ^ 53, 2 ^ 62, -5, 7.9)
both("<f>d=n", 0.1, -math.pi, 1 / 0)
both("z s1 >s2 c5", "one", "two", "", "abc")
both("!4 b i4 x h Xi8 b", 1, 2, 3, 4)
print(("!b d c3 j T"):packsize(), string.unpack("B", "abc", -1))
for _, format in { "b", "B", "i17", "c", "c1", "y", "X", "!4i3", "hh" } do
	print(pcall(string.pack, format, 300))
end
for _, format in { "i8", "z", "s1" } do print(pcall(string.unpack, format, "abc")) end
print(pcall(string.unpack, "i9", "123456789"))
print(pcall(string.packsize, "s"))
