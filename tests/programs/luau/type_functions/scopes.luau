--!strict
-- accepts:
-- A name in a type function means the declaration in scope there, whichever function calls it.
type Item = number

type function helper()
	return Item
end

type function outer()
	return helper()
end

do
	type Item = string
	type function helper()
		return Item
	end
	type function inner()
		assert(helper() == types.string and outer() == types.number)
		return helper()
	end
	local text: inner<> = "x"
end

do
	type function helper()
		return types.boolean
	end
	local flag: helper<> = true
end

local count: outer<> = 1
