-- accepts:
-- `Maybe` is needed for `keyof` before `Chain` is looked at, and still counts as a union there.
type Maybe<a> = a?
local key: keyof<{ x: Maybe<number> }> = "x"
type Chain<a> = { this: a, next: Chain<Maybe<a>>? }
local chain: Chain<number> = { this = 1 }
print(key, chain.this)
