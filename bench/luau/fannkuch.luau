--!strict
-- Counts the prefix reversals that bring 1 to the front of each permutation: small arrays of integers.

local function flips(permutation: { number }, scratch: { number }, size: number): number
	for i = 1, size do
		scratch[i] = permutation[i]
	end
	local count, first = 0, scratch[1]
	while first ~= 1 do
		local low, high = 1, first
		while low < high do
			scratch[low], scratch[high] = scratch[high], scratch[low]
			low += 1
			high -= 1
		end
		count += 1
		first = scratch[1]
	end
	return count
end

-- Steps to the next permutation by rotating a prefix, and says whether there is one.
local function advance(permutation: { number }, turns: { number }, size: number): boolean
	for length = 2, size do
		local first = permutation[1]
		for i = 1, length - 1 do
			permutation[i] = permutation[i + 1]
		end
		permutation[length] = first
		turns[length] += 1
		if turns[length] < length then
			return true
		end
		turns[length] = 0
	end
	return false
end

local function fannkuch(size: number): (number, number)
	local permutation: { number }, scratch: { number }, turns: { number } = {}, {}, {}
	for i = 1, size do
		permutation[i], turns[i] = i, 0
	end
	local checksum, most, sign = 0, 0, 1
	repeat
		local count = flips(permutation, scratch, size)
		checksum += sign * count
		most, sign = math.max(most, count), -sign
	until not advance(permutation, turns, size)
	return checksum, most
end

print(fannkuch(10))
