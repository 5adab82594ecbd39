-- rejects: 3 Gather infinite
-- Each call adds a new variable to the union.
type Gather<a> = { this: a, add: <b>(b) -> Gather<a | b> }
