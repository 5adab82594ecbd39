-- How a table keeps what is not a named field.
--
-- The array part is the list "items", for the keys 1 to n. It may have holes, but its last item is
-- not nil and the key n + 1 is never in the hash part, so n is always a valid `#t`. The slot
-- "holes" counts the items that were cleared since the array part was last checked for being sparse.
--
-- The hash part is a cell of its own, made on first use. It has "keys" and "values" in the order of
-- insertion, where a removed entry stays with a nil value until room is needed. A few entries are
-- searched in turn. More get "slots": an open-addressed index of entry numbers from 1, at most half full.

local function hash_of(key: unknown): number
	if type(key) == "string" then
		return raw.hash_string(key)
	elseif type(key) == "number" then
		local whole = raw.truncate(key)
		return if whole == key then raw.scramble(whole) else raw.scramble(key)
	elseif type(key) == "boolean" or key == nil then
		return if key then 1 else 0
	elseif type(key) == "vector" then
		return hash_of(key.x + math.pi * key.y + math.e * key.z)
	end
	return raw.scramble(raw.identity(key))
end

-- The entry that has a key, or -1.
local function search(part: Table, key: unknown): number
	local size = raw.length(part, "slots")
	if size == 0 then
		for entry = 0, raw.length(part, "keys") - 1 do
			if raw.equal(raw.item(part, "keys", entry), key) then
				return entry
			end
		end
		return -1
	end
	local slot = hash_of(key)
	while true do
		slot = raw.band(slot, raw.within(size - 1, 0, size))
		local entry = raw.item(part, "slots", slot) - 1
		if entry < 0 or raw.equal(raw.item(part, "keys", entry), key) then
			return entry
		end
		slot += 1
	end
end

@cold
local function search_number(part: Table, key: number): number
	return search(part, key)
end

@cold
local function search_name(part: Table, name: string): number
	return search(part, name)
end

-- Most arrays may have a hash part but never do, so the search for a number is written just once.
function hash.find(part: Table, key: unknown): number
	return if type(key) == "number" then search_number(part, key) else search(part, key)
end

@noinline
function hash.get(part: Table, key: unknown): unknown
	local entry = hash.find(part, key)
	return if entry < 0 then nil else raw.item(part, "values", entry)
end

@noinline
function hash.find_from(t: Table, name: string, hint: number?): number
	local part = raw.peek(t, "hash")
	if not part then
		return -1
	elseif hint and hint >= 0 and hint < raw.length(part, "keys") and raw.equal(raw.item(part, "keys", hint), name) then
		return hint
	end
	return search_name(part, name)
end

function hash.get_at(t: Table, entry: number): unknown
	local part = raw.peek(t, "hash")
	return if part and entry >= 0 then raw.item(part, "values", entry) else nil
end

-- A read under a number that is not in the array part.
function array.look_apart(t: Table, key: number): unknown
	local part = raw.peek(t, "hash")
	local entry = if part then search(part, key) else -1
	return if part and entry >= 0 then raw.item(part, "values", entry) else nil
end

@cold
function array.miss(t: Table, key: number): unknown
	return array.look_apart(t, key)
end

@noinline
local function index_entry(part: Table, entry: number)
	local mask = raw.within(raw.length(part, "slots") - 1, 0, 2 ^ 32)
	local slot = raw.band(hash_of(raw.item(part, "keys", entry)), mask)
	while raw.item(part, "slots", slot) ~= 0 do
		slot = raw.band(slot + 1, mask)
	end
	raw.set_item(part, "slots", slot, raw.within(entry + 1, 0, 2 ^ 32 - 1))
end

local function is_full(part: Table): boolean
	local count = raw.length(part, "keys")
	return count >= 8 and 2 * count >= raw.length(part, "slots")
end

-- Drops the removed entries, and indexes the rest with room for as many more.
@cold
local function rebuild(part: Table)
	local live = 0
	for entry = 0, raw.length(part, "keys") - 1 do
		if raw.item(part, "values", entry) ~= nil then
			raw.swap(part, "keys", live, entry)
			raw.swap(part, "values", live, entry)
			live += 1
		end
	end
	raw.keep(part, "keys", 0, live)
	raw.keep(part, "values", 0, live)
	raw.keep(part, "slots", 0, 0)
	local size = raw.shift_left(1, 32 - raw.leading_zeros(math.max(4 * live - 1, 31)))
	raw.reserve(part, "slots", size)
	for _ = 1, size do
		raw.push(part, "slots", 0)
	end
	for entry = 0, live - 1 do
		index_entry(part, entry)
	end
end

@noinline
function hash.set(t: Table, key: unknown, value: unknown)
	if key == nil then
		errors.fault("table index is nil")
	elseif type(key) == "number" and not raw.is_integer(key) and key ~= key then
		errors.fault("table index is NaN")
	elseif type(key) == "vector" and key ~= key then
		errors.fault("table index contains NaN")
	end
	local part = raw.peek(t, "hash")
	local entry = if part then hash.find(part, key) else -1
	if part and entry >= 0 then
		raw.set_item(part, "values", entry, value)
	elseif value ~= nil then
		if not part then
			part = {}
			raw.poke(t, "hash", part)
		elseif is_full(part) then
			rebuild(part)
		end
		raw.push(part, "keys", key)
		raw.push(part, "values", value)
		if raw.length(part, "slots") > 0 then
			index_entry(part, raw.length(part, "keys") - 1)
		end
	end
end

@noinline
function hash.set_at(t: Table, entry: number, name: string, value: unknown)
	local part = raw.peek(t, "hash")
	if part and entry >= 0 then
		raw.set_item(part, "values", entry, value)
	else
		hash.set(t, name, value)
	end
end

-- Moves to the array part the keys that now follow on from it.
@cold
function array.absorb(t: Table, part: Table)
	while true do
		local entry = hash.find(part, raw.length(t, "items") + 1)
		local value = if entry < 0 then nil else raw.item(part, "values", entry)
		if value == nil then
			return
		end
		raw.push(t, "items", value)
		raw.set_item(part, "values", entry, nil)
	end
end

-- The key of an entry, if it is a whole number from 1 to `most`. Else 0.
local function index_of(part: Table, entry: number, most: number): number
	local key = raw.item(part, "keys", entry)
	if type(key) == "number" and key >= 1 and key <= most and raw.item(part, "values", entry) ~= nil then
		return if raw.truncate(key) == key then raw.truncate(key) else 0
	end
	return 0
end

-- Extends the array part over the small whole keys of the hash part, if they fill more than half of it.
@cold
local function densify(t: Table, part: Table)
	local length, entries = raw.length(t, "items"), raw.length(part, "keys")
	local count, last = length, length
	for entry = 0, entries - 1 do
		local index = index_of(part, entry, 2 * (length + entries))
		count += if index > 0 then 1 else 0
		last = math.max(last, index)
	end
	if 2 * count <= last then
		return
	end
	for _ = length + 1, last do
		raw.push(t, "items", nil)
	end
	for entry = 0, entries - 1 do
		local index = index_of(part, entry, last)
		if index > 0 then
			raw.set_item(t, "items", index - 1, raw.item(part, "values", entry))
			raw.set_item(part, "values", entry, nil)
		end
	end
	array.absorb(t, part)
end

-- Adds a value that is not nil at the end.
function array.append(t: Table, value: unknown)
	raw.push(t, "items", value)
	local part = raw.peek(t, "hash")
	if part then
		array.absorb(t, part)
	end
end

-- Cuts the array part to a length, and then to its last item that is not nil.
function array.truncate(t: Table, length: number)
	while length > 0 and raw.item(t, "items", length - 1) == nil do
		length -= 1
	end
	raw.keep(t, "items", 0, length)
end

@cold
function array.trim(t: Table)
	array.truncate(t, raw.length(t, "items"))
end

-- Adds values to a table that has no hash part yet.
@noinline
function array.extend(t: Table, values: Values)
	for index = 0, raw.value_count(values) - 1 do
		raw.push(t, "items", raw.value_at(values, index))
	end
	array.trim(t)
end

-- Stores an item of a constructor, unless one of the positional items after it has that key.
function array.set_early(t: Table, key: unknown, value: unknown, before: number, all: number)
	if type(key) ~= "number" or key <= before or key > all or raw.truncate(key) ~= key then
		raw.set(t, key, value)
	end
end

@noinline
function hash.fill(t: Table, keys: Values, values: Values)
	for index = 0, raw.value_count(keys) - 1 do
		raw.set(t, raw.value_at(keys, index), raw.value_at(values, index))
	end
end

@cold
local function set_apart(t: Table, key: number, value: unknown)
	local part = raw.peek(t, "hash")
	local was_full = part and is_full(part)
	hash.set(t, key, value)
	part = raw.peek(t, "hash")
	-- Only when a new key has just filled the hash part, so that the cost is that of its growth, and
	-- no iteration is disturbed.
	if part and not was_full and is_full(part) then
		densify(t, part)
		rebuild(part)
	end
end

-- Moves the items after the first hole to the hash part, if the array part is three quarters holes.
@cold
local function thin_out(t: Table)
	raw.poke(t, "holes", nil)
	local length, live = raw.length(t, "items"), 0
	for index = 0, length - 1 do
		live += if raw.item(t, "items", index) == nil then 0 else 1
	end
	if 4 * live > length then
		return
	end
	local kept = length
	for index = 0, length - 1 do
		local item = raw.item(t, "items", index)
		if item == nil then
			kept = math.min(kept, index)
		elseif index > kept then
			hash.set(t, index + 1, item)
		end
	end
	raw.keep(t, "items", 0, kept)
end

-- Whether to call `thin_out` now that a key was added, when no iteration can be disturbed. As in
-- the VM, that is only as the array part passes a power of two. The holes that were made pay for it.
local function may_be_sparse(t: Table, length: number): boolean
	local holes = raw.peek(t, "holes")
	return holes ~= nil and length >= 4096 and 4 * holes >= length and raw.band(length, length - 1) == 0
end

-- Any write under a number, save that of a value over another in the array part.
@cold
function array.set(t: Table, key: number, value: unknown)
	local length = raw.length(t, "items")
	if value ~= nil and key == length + 1 then
		array.append(t, value)
		if may_be_sparse(t, length) then
			thin_out(t)
		end
	elseif value == nil and key == length and length > 0 then
		array.truncate(t, length - 1)
	elseif value == nil and key >= 1 and key < length and raw.truncate(key) == key then
		raw.set_item(t, "items", key - 1, nil)
		raw.poke(t, "holes", raw.within(math.min((raw.peek(t, "holes") or 0) + 1, length), 0, 2 ^ 32 - 1))
	else
		set_apart(t, key, value)
	end
end
