--!strict
-- The method names of the first proposal for type functions, in terms of those that Luau shipped.

local methods: { [string]: any }, host: { key: (any) -> any } = ...

for _, tag in ipairs({ "nil", "boolean", "number", "string", "thread", "buffer", "table", "function" }) do
	methods["is" .. tag] = function(self: any): boolean
		return self:is(tag)
	end
end

for _, kind in ipairs({ "boolean", "string" }) do
	methods["is" .. kind .. "singleton"] = function(self: any): boolean
		return self:is("singleton") and type(self:value()) == kind
	end
end

function methods.isclass(self: any): boolean
	return self:is("extern")
end

function methods.isa(self: any, other: any): boolean
	return self == other
end

function methods.gettype(self: any): string
	return self.tag
end

function methods.getvalue(self: any): string
	return tostring(self:value())
end

function methods.getprops(self: any): { [string]: any }
	local props = {}
	-- By name, as the order of filling a table decides that of iterating over it.
	local names, places = {}, {}
	for key, place in self:properties() do
		table.insert(names, key:value())
		places[key:value()] = place.read or place.write
	end
	table.sort(names)
	for _, name in ipairs(names) do
		props[name] = places[name]
	end
	return props
end

function methods.getindexer(self: any): { [any]: any }
	local indexer = self:indexer()
	return if indexer then { [host.key(indexer.index)] = indexer.readresult or indexer.writeresult } else {}
end

methods.getname = methods.name
methods.getparent = methods.readparent
methods.getIndexer = methods.getindexer
methods.isTable = methods.istable
methods.isStringSingleton = methods.isstringsingleton
methods.getProps = methods.getprops
methods.getValue = methods.getvalue
