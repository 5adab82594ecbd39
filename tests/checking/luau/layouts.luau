local Signal = require(script.Parent.Signal)
local Account = {}
Account.__index = Account
local settings = { volume = 1, muted = false, owner = game:GetService("Players") }

type Direction = "north" | "south" | "east" | "west"
type Node = { value: number, heading: Direction, seen: boolean, next: Node? }
type MaybeNode = Node?
type Scalar = number | string | boolean
type Dynamic = { payload: any }
type Account = typeof(setmetatable({} :: { balance: number }, Account))
type Settings = typeof(settings)
type Part = { instance: Instance, other: Instance, changed: Signal.Signal<number> }
