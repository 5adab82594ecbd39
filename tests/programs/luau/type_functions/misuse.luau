-- rejects: 21 wrong type.properties expected a table `number`
-- rejects: 22 free generic
-- rejects: 23 text a string
-- rejects: 24 index has no key
-- rejects: 25 keyof not a table
-- rejects: 26 add __add
-- rejects: 32 peek own result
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

type function peek(t)
	return types.singleton(t:getprops().x.tag)
end

type G = { x: peek<G> }
