--!strict
-- The largest singular value of an infinite matrix, by the power method: a division in a tight loop.

local function entry(i: number, j: number): number
	local diagonal = i + j - 1
	return 1 / (diagonal * (diagonal - 1) * 0.5 + i)
end

local function multiply(vector: { number }, product: { number }, size: number)
	for i = 1, size do
		local sum = 0
		for j = 1, size do
			sum += vector[j] * entry(i, j)
		end
		product[i] = sum
	end
end

local function multiply_transposed(vector: { number }, product: { number }, size: number)
	for i = 1, size do
		local sum = 0
		for j = 1, size do
			sum += vector[j] * entry(j, i)
		end
		product[i] = sum
	end
end

local function spectral_norm(size: number): number
	local u: { number }, v: { number }, scratch: { number } = table.create(size, 1), {}, {}
	for _ = 1, 10 do
		multiply(u, scratch, size)
		multiply_transposed(scratch, v, size)
		multiply(v, scratch, size)
		multiply_transposed(scratch, u, size)
	end
	local uv, vv = 0, 0
	for i = 1, size do
		uv += u[i] * v[i]
		vv += v[i] * v[i]
	end
	return math.sqrt(uv / vv)
end

print(string.format("%.9f", spectral_norm(2000)))
