print("loading the registry")
local names: { string } = {}
local registry = {}

function registry.add(name: string)
	table.insert(names, name)
end

function registry.count(): number
	return #names
end

return registry
