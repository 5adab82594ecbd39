--!strict
-- Builds and walks many short-lived trees beside a long-lived one: allocation.

type Tree = { left: Tree?, right: Tree? }

local function build(depth: number): Tree
	if depth == 0 then
		return { left = nil, right = nil }
	end
	return { left = build(depth - 1), right = build(depth - 1) }
end

local function count(tree: Tree): number
	local left, right = tree.left, tree.right
	if left and right then
		return 1 + count(left) + count(right)
	end
	return 1
end

local MAX_DEPTH: number = 15

print(`stretch tree: {count(build(MAX_DEPTH + 1))}`)
local long_lived = build(MAX_DEPTH)
for depth = 4, MAX_DEPTH, 4 do
	local trees, nodes = 2 ^ (MAX_DEPTH - depth + 4), 0
	for _ = 1, trees do
		nodes += count(build(depth))
	end
	print(`{trees} trees of depth {depth}: {nodes}`)
end
print(`long-lived tree: {count(long_lived)}`)
