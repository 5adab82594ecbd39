-- rejects: 16 extend alias `types.copy`
-- rejects: 17 join table.concat(names)
type Base = { id: number }

type function extend()
	Base:setproperty(types.singleton("name"), types.string)
	return Base
end

-- The error of a library function is shown at the line that called it.
type function join()
	local names = { {} }
	return types.singleton(table.concat(names))
end

type A = extend<>
type B = join<>
