-- rejects: 20 wrong type.properties expected a table `number`
-- rejects: 21 free generic
-- rejects: 22 text a string
-- rejects: 23 index has no key
-- rejects: 24 keyof not a table
-- rejects: 25 add __add
type function wrong(t)
	return t:properties()
end

type function free()
	return types.generic("T")
end

type function text()
	return "number"
end

-- Each error is at its use.
type A = wrong<number>
type B = free<>
type C = text<>
type D = index<{ x: number }, "y">
type E = keyof<number>
type F = add<string, boolean>
