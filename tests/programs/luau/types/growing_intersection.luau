-- rejects: --recursion=loose 7|8 Builder
-- same: Start Empty
-- differ: Start Named
-- A builder's type records what it has been given, and there are only four such types.
type Builder<T> = {
	value: T,
	name: () -> Builder<T & { name: string }>,
	size: () -> Builder<T & { size: number }>,
}
type Start = Builder<{}>

type Empty = { value: {}, name: () -> Named, size: () -> Sized }
type Named = { value: { name: string }, name: () -> Named, size: () -> Both }
type Sized = { value: { size: number }, name: () -> Both, size: () -> Sized }
type Both = { value: { name: string, size: number }, name: () -> Both, size: () -> Both }

-- accepts:
local function convert(builder: Start): Empty
	return builder
end
