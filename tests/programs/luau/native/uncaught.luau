-- crashes: uncaught.luau:4: out of range
local function check(n: number)
	if n > 1 then
		error("out of range")
	end
end
check(1)
check(2)
