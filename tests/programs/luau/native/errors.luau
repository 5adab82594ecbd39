--!nocheck
local function try(action, ...)
	print(pcall(action, ...))
end
local numbers, record = { 1, 2 }, { name = "x" }
try(function() return numbers[3] + 1 end)
try(function() return 1 - record end)
try(function() return -record.missing end)
try(function() return "a" * "b" end)
try(function() return record.missing.field end)
try(function() record.missing[1] = 2 end)
try(function() return record.name .. record.missing .. "z" end)
try(function() return #numbers[1] end)
try(function() return numbers[1] < record.name end)
try(function() return record >= numbers end)
try(function() record.missing() end)
try(function() record:missing() end)
try(function() numbers[nil] = 1 end)
try(function() for _ = 1, record.missing do end end)
try(function() for _ in numbers[1] do end end)
try(function() return math.floor(record.name) end)
try(function() return ("x"):rep(record) end)
try(function() table.insert(numbers[9], 1) end)

try(error)
try(error, "plain")
try(function() error("placed") end)
try(function() error("bare", 0) end)
try(function() assert(numbers[5]) end)
try(function() assert(#numbers == 3, "three") end)
try(function() return assert(1, "kept", 3) end)
local function positive(n)
	if n <= 0 then error("not positive", 2) end
	return n
end
try(function()
	return positive(1) + positive(0)
end)

-- What the functions on the way hold is freed.
local function descend(depth, trail)
	local here = { depth = depth, trail = trail .. "." }
	if depth == 0 then error({ code = 42, trail = here.trail }) end
	return descend(depth - 1, here.trail) + #here.trail
end
local ok, problem = pcall(descend, 5, "start")
print(ok, problem.code, problem.trail)

try(function()
	local inner, message = pcall(error, "inner")
	error(`{inner} {message} again`, 0)
end)
print(xpcall(function(a, b) return a + b, "fine" end, print, 1, 2))
print(xpcall(descend, function(thrown) return thrown.code + 1 end, 1, ""))
for i = 1, 3 do
	print(pcall(function() return if i == 2 then error(`round {i}`) else i end))
end
print(positive(3))

local function endless(n) return 1 + endless(n + 1) end
try(endless, 1)
