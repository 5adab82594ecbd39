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
