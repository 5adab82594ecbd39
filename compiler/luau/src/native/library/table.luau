-- The `table` library, but for `sort`. A function that makes a table does so where it is expanded,
-- so that each call has a class of its own, and leaves the work to a shared function.

@noinline
local function insert_at(t: Table, position: number, value: unknown)
	local length = raw.length(t, "items")
	if position < 1 or position > length + 1 or value == nil and position > length then
		raw.set(t, position, value)
		return
	end
	-- The item that was last stays last, so the array part does not end in nil.
	raw.push(t, "items", value)
	for index = length, position, -1 do
		raw.swap(t, "items", index, index - 1)
	end
	local part = raw.peek(t, "hash")
	if part then
		array.absorb(t, part)
	end
end

function table.insert(t: Table, ...: unknown)
	t = check.table(t, "insert", 1)
	local count, first, second = raw.count(...), ...
	if count ~= 1 and count ~= 2 then
		errors.raise("wrong number of arguments to 'insert'")
	end
	check.writable(t)
	if count == 2 then
		insert_at(t, check.integer(first, "insert", 2), second)
	elseif first ~= nil then
		array.append(t, first)
	end
end

-- Drops an item, and moves those on the shorter side of it.
@noinline
local function close_gap(t: Table, position: number)
	local length = raw.length(t, "items")
	if 2 * position <= length then
		for index = position - 1, 1, -1 do
			raw.swap(t, "items", index - 1, index)
		end
		raw.keep(t, "items", 1, length - 1)
		return
	end
	for index = position, length - 1 do
		raw.swap(t, "items", index - 1, index)
	end
	array.truncate(t, length - 1)
end

function table.remove(t: Table, position: number?): unknown
	t = check.table(t, "remove", 1)
	local length = raw.length(t, "items")
	local index = check.optional_integer(position, length, "remove", 2)
	if index < 1 or index > length then
		return
	end
	check.writable(t)
	local removed = raw.item(t, "items", index - 1)
	if position == nil then
		array.truncate(t, length - 1)
	else
		close_gap(t, index)
	end
	return removed
end

@noinline
function table.concat(t: Table, separator: string?, first: number?, last: number?): string
	separator = if separator == nil then "" else check.string(separator, "concat", 2)
	t = check.table(t, "concat", 1)
	last = check.optional_integer(last, raw.length(t, "items"), "concat", 4)
	local joined = ""
	for index = check.optional_integer(first, 1, "concat", 3), last do
		local item = raw.get(t, index)
		if type(item) ~= "string" and type(item) ~= "number" then
			errors.raise(`invalid value ({type(item)}) at index {index} in table for 'concat'`)
		end
		joined ..= item
		if index < last then
			joined ..= separator
		end
	end
	return joined
end

@noinline
local function values_of(t: Table, first: number?, last: number?): Values
	t = check.table(t, "unpack", 1)
	first = check.optional_integer(first, 1, "unpack", 2)
	last = check.optional_integer(last, raw.length(t, "items"), "unpack", 3)
	if last - first >= 8000 then
		errors.raise("too many results to unpack")
	end
	if first >= 1 and first <= last and last <= raw.length(t, "items") then
		local count = last - first + 1
		local view = raw.value_slice(raw.values(t, "items"), first - 1, count)
		-- While a view lives, a write to the table copies all of its items.
		return if 2 * count >= raw.length(t, "items") then view else raw.unshared(view, 0)
	end
	local values = raw.listed()
	for index = first, last do
		values = raw.with_value(values, raw.get(t, index))
	end
	return values
end

function table.unpack(t: Table, first: number?, last: number?): ...unknown
	return raw.spread(values_of(t, first, last))
end

function table.pack(...: unknown): Table
	return { n = raw.count(...), ... }
end

@noinline
local function fill(t: Table, count: number, value: unknown)
	if count < 0 then
		errors.argument("create", 1, "size out of range")
	elseif count > 2 ^ 26 then
		errors.fault("table overflow")
	end
	raw.reserve(t, "items", count)
	if value ~= nil then
		for _ = 1, count do
			raw.push(t, "items", value)
		end
	end
end

function table.create(count: number, value: unknown?): Table
	local t = {}
	fill(t, check.integer(count, "create", 1), value)
	return t
end

@noinline
function table.find(t: Table, wanted: unknown, start: number?): number?
	t = check.table(t, "find", 1)
	local index = check.optional_integer(start, 1, "find", 3)
	if index < 1 then
		errors.argument("find", 3, "index out of range")
	end
	while true do
		local item = raw.get(t, index)
		if item == nil then
			return nil
		elseif item == wanted then
			return raw.within(index, 1, 2 ^ 32 - 1)
		end
		index += 1
	end
end

-- Copies items over others. Both ranges are within the array parts, and count from 0.
@noinline
local function copy_items(source: Table, from: number, target: Table, to: number, count: number)
	local length = raw.length(target, "items")
	if count >= 32 and 2 * count >= length and type(raw.item(source, "items", from)) ~= "table" then
		-- Most of the target changes, so it is quicker to make it anew from three blocks. For tables
		-- it is not, as counting their references takes the time.
		local old = raw.values(target, "items")
		local before, after = raw.value_slice(old, 0, to), raw.value_slice(old, to + count, length - to - count)
		local moved = raw.value_slice(raw.values(source, "items"), from, count)
		raw.set_values(target, "items", raw.joined(raw.joined(raw.unshared(before, length - to), moved), after))
	elseif to > from then
		for offset = count - 1, 0, -1 do
			raw.set_item(target, "items", to + offset, raw.item(source, "items", from + offset))
		end
	else
		for offset = 0, count - 1 do
			raw.set_item(target, "items", to + offset, raw.item(source, "items", from + offset))
		end
	end
	array.truncate(target, length)
end

@noinline
function table.move(source: Table, first: number, last: number, start: number, target: Table?): Table
	source = check.table(source, "move", 1)
	first, last, start = check.integer(first, "move", 2), check.integer(last, "move", 3), check.integer(start, "move", 4)
	target = if target == nil then source else check.table(target, "move", 5)
	if last < first then
		return target
	elseif last - first >= 2 ^ 31 - 1 then
		errors.argument("move", 3, "too many elements to move")
	elseif start + (last - first) >= 2 ^ 31 then
		errors.argument("move", 4, "destination wrap around")
	end
	check.writable(target)
	local count = last - first + 1
	local is_inside = first >= 1 and last <= raw.length(source, "items")
	if is_inside and start >= 1 and start - 1 + count <= raw.length(target, "items") then
		copy_items(source, first - 1, target, start - 1, count)
		return target
	end
	local overlaps = start > first and start <= last and raw.equal(source, target)
	for step = 0, last - first do
		local offset = if overlaps then last - first - step else step
		raw.set(target, start + offset, raw.get(source, first + offset))
	end
	return target
end

@noinline
function table.clear(t: Table)
	t = check.table(t, "clear", 1)
	check.writable(t)
	raw.hash_fields(t)
	raw.keep(t, "items", 0, 0)
	raw.poke(t, "hash", nil)
end

@noinline
function table.clone(t: Table): Table
	t = check.table(t, "clone", 1)
	if raw.metafield(t, "__metatable") ~= nil then
		errors.argument("clone", 1, "table has a protected metatable")
	end
	local copy, part = raw.duplicate(t), raw.peek(t, "hash")
	raw.poke(copy, "hash", part and raw.duplicate(part))
	raw.poke(copy, "frozen", nil)
	return copy
end

function table.freeze(t: Table): Table
	t = check.table(t, "freeze", 1)
	if raw.peek(t, "frozen") then
		errors.argument("freeze", 1, "table is already frozen")
	elseif raw.metafield(t, "__metatable") ~= nil then
		errors.argument("freeze", 1, "table has a protected metatable")
	end
	raw.poke(t, "frozen", true)
	return t
end

function table.isfrozen(t: Table): boolean
	return raw.peek(check.table(t, "isfrozen", 1), "frozen") == true
end

function table.getn(t: Table): number
	return raw.length(check.table(t, "getn", 1), "items")
end

@noinline
function table.maxn(t: Table): number
	local largest = 0
	for key in pairs(check.table(t, "maxn", 1)) do
		if type(key) == "number" and key > largest then
			largest = key
		end
	end
	return largest
end

function table.foreach(t: Table, action: (unknown, unknown) -> unknown): unknown
	for key, value in pairs(check.table(t, "foreach", 1)) do
		local result = action(key, value)
		if result ~= nil then
			return result
		end
	end
end

function table.foreachi(t: Table, action: (number, unknown) -> unknown): unknown
	t = check.table(t, "foreachi", 1)
	for index = 1, raw.length(t, "items") do
		local result = action(index, raw.get(t, index))
		if result ~= nil then
			return result
		end
	end
end
