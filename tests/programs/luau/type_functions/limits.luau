-- rejects: 32 hoard 128 MiB
-- rejects: 33 build steps
-- rejects: 34 shuffle steps
-- rejects: 35|26 loop own result
-- rejects: 36|29 deepen 16
type function hoard()
	pcall(string.rep, "x", 1e9)
	return types.number
end

type function build(t)
	while true do
		t = types.optional(t)
	end
end

type function shuffle()
	pcall(table.move, {}, 1, 2e9, 2)
	return types.number
end

type function loop(t)
	return Loop(t)
end

type Loop<T> = loop<T>

type function deepen(t) return Deepen(types.newtable({ [types.singleton("x")] = t })) end
type Deepen<T> = deepen<T>

-- Each of these is stopped, and the others still run.
type A = hoard<>
type B = build<number>
type C = shuffle<>
type D = Loop<number>
type E = Deepen<number>
