-- accepts:
-- same: Reach Order Garbage Errors Passed
type Passed = true

-- Nothing outside the sandbox can be reached or changed, and no address shows.
type function reach()
	for _, get in {
		function() return getfenv end,
		function() return setfenv end,
		function() return loadstring end,
		function() return require end,
		function() return collectgarbage end,
		function() return gcinfo end,
		function() return newproxy end,
		function() return _G end,
		function() return os end,
		function() return debug end,
		function() return coroutine end,
		function() reach = 1 end,
		function() types.number = types.string end,
		function() getmetatable("").__index = nil end,
		function() getmetatable(types.number).__eq = nil end,
		function() return table.unpack({}, 1, 8001) end,
	} do
		assert(not pcall(get))
	end
	assert(`{print} {reach} {buffer.create(1)}` == "function function buffer")
	assert(tostring({}) .. ("%*"):format({}) == "tabletable")
	return types.singleton(true)
end

type function order()
	local digits, seen = {}, ""
	for digit = 9, 1, -1 do
		digits[types.singleton(`k{digit}`)] = digit
	end
	table.foreach(digits, function(_, digit)
		seen ..= digit
	end)
	return types.singleton(seen == "123456789")
end

-- Garbage does not count as memory, wherever the step that collects it falls.
type function garbage()
	local block, text = string.rep("x", 200000), ""
	local function litter(...)
		text = block .. #text .. select("#", ...)
		return ...
	end
	local sorted = {}
	for index = 1, 300 do
		sorted[index] = select(2, litter(litter(index, -index)))
		text = string.gsub(block .. index, "^x", litter)
	end
	table.sort(sorted, function(a, b)
		return litter(a < b)
	end)
	return types.singleton(sorted[1] == -300 and sorted[300] == -1)
end

type function errors()
	local _, fromLibrary = pcall(table.concat, 1)
	local _, fromHost = pcall(types.singleton, {})
	assert(string.match(fromLibrary, "^invalid argument #1"), fromLibrary)
	assert(string.match(fromHost, "types.singleton: expected a string"), fromHost)
	return types.singleton(true)
end

type Reach = reach<>
type Order = order<>
type Garbage = garbage<>
type Errors = errors<>
