-- rejects: 10|11 own result
type function first(t: type): type
	return if t:is("table") then types.number else types.string
end

type function second(t: type): type
	return if t:is("table") then types.boolean else types.string
end

type A = first<B>
type B = second<A>
