-- `table.sort`: quicksort on a median of three, which turns to heapsort when it goes too deep.
--
-- The sort is not stable, so the order of ties shows which comparisons were made. These are the
-- ones that the VM makes, in its order. Positions count from 0.

type Order = ((unknown, unknown) -> boolean)?

local function precedes(t: Table, order: Order, i: number, j: number): boolean
	local length, a, b = raw.length(t, "items"), raw.item(t, "items", i), raw.item(t, "items", j)
	local result = if order then order(a, b) else a < b
	if raw.length(t, "items") ~= length then
		errors.raise("table modified during sorting")
	end
	return result
end

-- For the comparisons outside the inner loop, where size matters more than speed.
@noinline
local function swap_if_precedes(t: Table, order: Order, i: number, j: number): boolean
	if precedes(t, order, i, j) then
		raw.swap(t, "items", i, j)
		return true
	end
	return false
end

local function position(number: number): number
	return raw.within(number, 0, 2 ^ 32 - 1)
end

@cold
local function sift_down(t: Table, order: Order, base: number, count: number, node: number)
	while true do
		local largest = node
		for child = 2 * node + 1, math.min(2 * node + 2, count - 1) do
			if precedes(t, order, base + largest, base + child) then
				largest = position(child)
			end
		end
		if largest == node then
			return
		end
		raw.swap(t, "items", base + node, base + largest)
		node = largest
	end
end

local function heapsort(t: Table, order: Order, base: number, count: number)
	for node = count // 2 - 1, 0, -1 do
		sift_down(t, order, base, count, node)
	end
	for last = count - 1, 1, -1 do
		raw.swap(t, "items", base, base + last)
		sift_down(t, order, base, last, 0)
	end
end

-- Splits the items around the one at `high - 1`, and gives the position where that one ends up.
local function partition(t: Table, order: Order, low: number, high: number): number
	local pivot, up, down = high - 1, low, high - 1
	while true do
		up = position(up + 1)
		while precedes(t, order, up, pivot) do
			up = if up < high then position(up + 1) else errors.raise("invalid order function for sorting")
		end
		down = position(down - 1)
		while precedes(t, order, pivot, down) do
			down = if down > low then position(down - 1) else errors.raise("invalid order function for sorting")
		end
		if down < up then
			raw.swap(t, "items", pivot, up)
			return up
		end
		raw.swap(t, "items", up, down)
	end
end

@noinline
local function quicksort(t: Table, order: Order, low: number, high: number, budget: number)
	while low < high do
		if budget == 0 then
			heapsort(t, order, low, position(high - low + 1))
			return
		end
		local middle = position((low + high) // 2)
		swap_if_precedes(t, order, high, low)
		if high - low > 1 and not swap_if_precedes(t, order, middle, low) then
			swap_if_precedes(t, order, high, middle)
		end
		if high - low <= 2 then
			return
		end
		raw.swap(t, "items", middle, high - 1)
		local split = partition(t, order, low, high)
		budget = budget // 2 + budget // 4
		if split - low < high - split then
			quicksort(t, order, low, position(split - 1), budget)
			low = position(split + 1)
		else
			quicksort(t, order, position(split + 1), high, budget)
			high = position(split - 1)
		end
	end
end

function table.sort(t: Table, order: Order?)
	t = check.table(t, "sort", 1)
	check.writable(t)
	if order ~= nil and type(order) ~= "function" then
		errors.mismatch("sort", 2, "function", type(order))
	end
	local length = raw.length(t, "items")
	if length > 1 then
		quicksort(t, order, 0, position(length - 1), length)
		array.trim(t)
	end
end
