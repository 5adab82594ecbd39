-- accepts:
-- same: Results ResultsByHand
-- same: Itself ItselfByHand
type Base = { inherited: boolean }
type Meta = { __index: Base, __add: (unknown, number) -> string, __unm: (unknown) -> Base }
type Object = setmetatable<{ own: number }, Meta>

type Results = {
	keys: keyof<Object>,
	rawKeys: rawkeyof<Object>,
	commonKeys: keyof<{ a: nil, b: nil } | { b: nil, c: nil }>,
	allKeys: keyof<{ [string]: number }>,
	values: index<Object, keyof<Object>>,
	item: index<{ string }, number>,
	missing: rawget<Object, "inherited">,
	meta: getmetatable<Object | number>,
	sum: add<number>,
	overloaded: add<Object | number, number>,
	negated: unm<Object>,
	joined: concat<"a", number>,
	length: len<{ string }>,
	less: lt<string, "a">,
}

type ResultsByHand = {
	keys: "own" | "inherited",
	rawKeys: "own",
	commonKeys: "b",
	allKeys: string,
	values: number | boolean,
	item: string,
	missing: nil,
	meta: Meta?,
	sum: number,
	overloaded: string | number,
	negated: Base,
	joined: string,
	length: number,
	less: boolean,
}

type Itself = { key: keyof<Itself>, same: index<Itself, "key"> }
type ItselfByHand = { key: "key" | "same", same: "key" | "same" }
