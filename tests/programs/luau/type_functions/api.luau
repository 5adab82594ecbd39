-- accepts:
-- same: Checked Passed
-- same: Swapped SwappedByHand
-- same: Extended ExtendedByHand
-- same: Rebuilt Generic
-- same: FromAliases FromAliasesByHand
-- same: Ordered OrderedByHand
-- same: Instantiated InstantiatedByHand
-- same: Frozen FrozenByHand
type Passed = true

type function key(name)
	return types.singleton(name)
end

type function check(person, list, callback)
	local nothing = types.singleton(nil)
	assert(typeof(person) == "type" and person.tag == "table" and nothing:is("nil") and nothing:isnil())
	assert(types.unionof(types.number, types.string) == types.unionof(types.string, types.number, key("a")))
	assert(types.unionof():is("never") and types.intersectionof():is("unknown") and types.number ~= types.string)
	assert(types.intersectionof(types.boolean, types.negationof(key(true))) == key(false))
	assert(types.negationof(types.string):inner():isstring())
	assert(person:issubtypeof(types.newtable()) and not types.newtable():issubtypeof(person))

	assert(person:readproperty(key("id")) == types.number and person:writeproperty(key("id")) == nil)
	assert(person:getprops().name:components()[2]:is("nil") and person:indexer() == nil)
	assert(tostring(person) == "{ read id: number, name: string? }" and `{ {} }` == "table")
	local copy = types.copy(person)
	copy:setwriteproperty(key("id"), types.number)
	copy:setproperty(key("name"), nil)
	assert(copy == types.newtable({ [key("id")] = types.number }) and copy ~= person)

	local indexer = list:indexer()
	assert(indexer.index == types.number and indexer.readresult == list and list:writeindexer().result == list)
	indexer.readresult:setproperty(key("x"), types.any)
	assert(next(list:properties()) == nil)
	copy:setmetatable(list)
	assert(copy:metatable() == list and list:metatable() == nil)

	local generics, parameters = callback:generics(), callback:parameters()
	assert(generics[1]:name() == "T" and generics[2]:ispack() and generics[1] == types.generic("T"))
	assert(parameters.head[1] == generics[1] and parameters.tail == generics[2] and callback:returns().head == nil)

	local ok, message = pcall(types.singleton, 1)
	assert(not ok and string.find(message, "expected a string, a boolean or nil, but got a number", 1, true))
	for _, forbidden in {
		function() return os.clock() end,
		function() return math.random() end,
		function() return require("x") end,
		function() leaked = 1 end,
		function() string.leaked = 1 end,
		function() for _ in { [{}] = 1, [{}] = 2 } do end end,
	} do
		assert(not pcall(forbidden))
	end
	-- More garbage than the limit on memory.
	for _ = 1, 200 do
		table.create(50000)
	end
	return key(true)
end

type Nested = { Nested }
type Generic = <A, R...>(A, R...) -> ...A
type Checked = check<{ name: string?, read id: number }, Nested, Generic>

type function swap(f)
	return types.newfunction(f:returns(), f:parameters(), f:generics())
end

type Swapped = swap<<X>(X, string) -> ...number>
type SwappedByHand = <Y>(...number) -> (Y, string)

-- A change to an argument shows all the way round its cycle.
type function extend(node)
	node:setproperty(key("seen"), types.boolean)
	return node
end

type Chain = { next: Chain? }
type Extended = extend<Chain>
type ExtendedByHand = { next: ExtendedByHand?, seen: boolean }

type function rebuild()
	local item, rest = types.generic("Item"), types.generic("Rest", true)
	local f = types.newfunction()
	f:setgenerics({ item, rest })
	f:setparameters({ item }, rest)
	f:setreturns(nil, item)
	return f
end

type Rebuilt = rebuild<>

type Pair<A, B> = { first: A, second: keyof<B> }
type Handler<Args...> = (Args...) -> ()

type function fromAliases(t)
	return types.unionof(Pair(t, Chain), Handler(t, t))
end

type FromAliases = fromAliases<number>
type FromAliasesByHand = { first: number, second: "next" } | (number, number) -> ()

type function ordered(t)
	local names = ""
	for name in t:properties() do
		names ..= name:value()
	end
	for name in pairs(t:properties()) do
		names ..= name:value()
	end
	local name = next(t:properties())
	return key(names .. name:value())
end

type Ordered = ordered<{ e: nil, d: nil, c: nil, b: nil, a: nil, f: nil, g: nil }>
type OrderedByHand = "abcdefgabcdefga"

type Later<T> = { value: extend<T> }
type Instantiated = Later<{}>
type InstantiatedByHand = { value: { seen: boolean } }

type function frozen(root)
	local seen: { [type]: type } = { [types.number] = types.string }
	local function walk(t)
		if not seen[t] and t:is("table") then
			seen[t] = types.newtable()
			local properties = t:properties()
			for name in properties do
				seen[t]:setreadproperty(name, walk(properties[key(name:value())].read))
			end
		end
		return rawget(seen, t) or t
	end
	return walk(root)
end

type Ring = { value: number, next: { back: Ring } }
type Frozen = frozen<Ring>
type FrozenByHand = { read value: string, read next: { read back: FrozenByHand } }
