-- rejects: 30 keys steps
-- rejects: 31 compare steps
-- rejects: 32 search steps
-- rejects: 33 balance steps
-- rejects: 34 list values
type function keys()
	local key = types.singleton(string.rep("a", 1e7))
	while true do
		types.newtable():setproperty(key, key)
	end
end

type function compare()
	local long = types.singleton(string.rep("a", 1e7))
	repeat until long ~= long
end

type function search()
	pcall(string.find, string.rep("a", 2e7), string.rep("a", 1e7) .. "b", 1, true)
end

type function balance()
	pcall(string.find, string.rep("(", 2e6), "%b()")
end

type function list()
	pcall(types.newfunction, { head = table.create(2e6, types.number) })
end

type A = keys<>
type B = compare<>
type C = search<>
type D = balance<>
type E = list<>
