--!nocheck
local s = "Hello, World"
print(#s, s:upper(), s:lower(), s:reverse(), s:rep(2), s:len(), ("x"):rep(0), "a\0b" < "a\0c", "Z" < "a", "ab" <= "a")
for _, range in { { 1, 5 }, { -5, -1 }, { 0, 100 }, { 8, 3 }, { -100, 2 }, { 13, 13 } } do
	print(s:sub(range[1], range[2]), s:sub(range[1]), s:byte(range[1]), s:byte(range[1], range[2]))
end
print(string.char(), string.char(72), string.char(72, 105), table.concat(("a,b,,c"):split(","), "|"), #("abc"):split(""))
print(`{1} {true} {nil} {"s"} \{ {2.5}`, 1 .. "" .. 2.5 .. "x")

print(string.format("%5d|%-5d|%05d|%+d|%x|%#X|%o|%c|%%", 42, 42, 42, 42, 255, 255, 8, 65))
print(string.format("%.3f|%10.2f|%e|%g|%g|%5s|%-5s|%.2s|%s|%*|%*", math.pi, 2.675, 12345.678, 1e20, 0.1, "a", "b", "xyz", 12, true, nil))
print(string.format("%q", 'a "b"\n\0'), ("%d items"):format(3.9))
print(pcall(string.format, "%d"))
print(pcall(string.format, "%d", "x"))
print(pcall(string.format, "%y", 1))

print(s:find("World"))
print(s:find("o", 6), s:find("l+"), s:find(".", 1, true), s:find("", 20), s:find("(o)(,)"))
print(("key = value"):match("^(%w+)%s*=%s*(%w+)$"))
print(("  trim  "):match("^%s*(.-)%s*$"), ("f(a(b)c)d"):match("%b()"), ("hello"):match("()ll()"))
print(("THE (quick) fox"):find("%((%a+)%)"))
print(("abab"):match("(ab)%1"), ("a]b"):match("[]]"), ("a-b"):match("[a%-]+"), ("x1"):match("[^%d]"), ("ab"):match("a?c?b"))
for key, value in ("a=1, b=2"):gmatch("(%w+)=(%w+)") do
	print(key, value)
end
for _, pattern in { "%a*", "%f[%w]%w", "(.)(o)" } do
	local found = {}
	for first, second in s:gmatch(pattern) do
		table.insert(found, `<{first}:{second}>`)
	end
	print(table.concat(found), s:gsub(pattern, "[%0%1]"))
end
print(s:gsub("o", "0", 1))
print(s:gsub("%w+", { Hello = "Bye", World = false }))
print(s:gsub("(%u)(%l+)", function(head, tail) return tail:upper() .. head:lower() end))
print(s:gsub("", "-"))
print(s:gsub("^H", 5))
for _, bad in { "[a", "(a", "%", "a)", "%2", "%f", "%b" } do
	print(pcall(string.match, "a", bad))
end
print(pcall(string.gsub, "a", "a", "%2"))
print(pcall(string.gsub, "a", "a", function() return {} end))

local text = utf8.char(72, 233, 0x4E16, 0x1F600)
print(text, #text, utf8.len(text), utf8.offset(text, 3), utf8.offset(text, -1), utf8.offset(text, 9), utf8.codepoint(text, 1, -1))
for position, code in utf8.codes(text) do
	print(position, code)
end
print(utf8.len("a\xFFb"))
print(select(2, text:gsub(utf8.charpattern, "")))
