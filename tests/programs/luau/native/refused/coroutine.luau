-- refuses: 6 coroutine closure
local function count()
	print(1)
end
print("before")
coroutine.wrap(count)()
