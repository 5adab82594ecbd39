-- rejects: 4 Gather infinite
-- Each call adds a new variable to the union, which another alias makes.
type Or<a, b> = a | b
type Gather<a> = { this: a, add: <b>(b) -> Gather<Or<a, b>> }
