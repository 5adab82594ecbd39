type Node = { read kind: "leaf" | "fork", items: { number }, next: Node?, map: <T>(T, ...string) -> T }
type Held = { part: Instance, counts: { [string]: boolean } }
