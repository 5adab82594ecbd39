--!strict
type Body = { position: vector, velocity: vector }
local a, b = vector.create(1.1, -2.7, 0.3), vector.create(4, 0.5)
print(a + b, a - b, -a, a * b, a / 3, 2 * a, a // 0.5, 1 / a, typeof(a), a.x, a.z)
print(vector.dot(a, b), vector.cross(a, b), vector.magnitude(a), vector.normalize(a))
print(math.round(vector.angle(a, b, -vector.one) * 1e6), vector.lerp(a, b, 0.3), vector.clamp(a, vector.zero, vector.one))
print(vector.floor(a), vector.ceil(a), vector.abs(a), vector.sign(a), vector.min(a, b), vector.max(a, b, vector.one))

local body: Body = { position = a, velocity = b }
for _ = 1, 100 do
	body.position += body.velocity * 0.01
end
print(body.position)

local nan = vector.zero / 0
print(a == a * 1, a ~= b, nan == nan, vector.zero == -vector.zero)
local cells: { [vector]: number } = {}
for index = 1, 40 do
	cells[vector.create(index % 4, index % 5, 0)] = index
end
print(cells[-vector.zero], cells[vector.create(3, 4, 0)], cells[a])
print(pcall(function() cells[nan] = 1 end))
print(pcall(vector.clamp, a, vector.one, b))

local mixed: { vector | number } = { a, 2 }
for _, item in mixed do
	print(item * 2, pcall(function() return (item :: vector) + b end))
	print(pcall(function() return (item :: vector).y end))
end
