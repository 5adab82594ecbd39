type Pair<A, B> = { A | B }
type Few = Pair<number> -- wrong
type Many = number<string> -- wrong
type Misspelt = strng -- wrong
type Twice = { x: number, x: string } -- wrong
type Unpacked<T...> = { T } -- wrong
type Packed<T> = (T...) -> () -- wrong
type Foreign = Elsewhere.Type -- wrong
type Weird<a> = { data: a, children: Weird<{ a }> } -- wrong
type Ping<a> = { data: a, next: Pong<a>? }
type Pong<a> = { next: Ping<(a) -> ()>? } -- wrong
type Itself = Itself -- wrong
do type number = string end -- wrong
type Absorbed<a> = { data: a, next: Absorbed<{ a } | unknown> } -- wrong
type function text() return types.string end
type Called = text<>
type Uncalled = text -- wrong
