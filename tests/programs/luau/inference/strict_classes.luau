--!strict
-- accepts:
local Queue = {}
Queue.__index = Queue
type Queue<T> = typeof(setmetatable({} :: { items: { T }, first: number }, Queue))

function Queue.new<T>(): Queue<T>
	local self = setmetatable({}, Queue)
	self.items = {}
	self.first = 1
	return self
end

function Queue.pop<T>(self: Queue<T>): T?
	if self:is_empty() then
		return nil
	end
	self.first += 1
	return self.items[self.first - 1]
end

function Queue.is_empty<T>(self: Queue<T>): boolean
	return self.first > #self.items
end

function Queue.push<T>(self: Queue<T>, item: T)
	table.insert(self.items, item)
end

-- The methods are declared apart from the fields.
type AccountClass = {
	__index: AccountClass,
	new: (name: string) -> Account,
	deposit: (self: Account, amount: number) -> Account,
}
type Account = typeof(setmetatable({} :: { name: string, balance: number }, {} :: AccountClass))
local Account = {} :: AccountClass
Account.__index = Account

function Account.new(name)
	return setmetatable({ name = name, balance = 0 }, Account)
end

function Account:deposit(amount)
	self.balance += amount
	return self
end

local Vector = {}
Vector.__index = Vector
type Vector = setmetatable<{ x: number }, typeof(Vector)>

function Vector.new(x: number): Vector
	return setmetatable({ x = x }, Vector)
end

function Vector.__add(a: Vector, b: Vector): Vector
	return Vector.new(a.x + b.x)
end

function Vector.__lt(a: Vector, b: Vector): boolean
	return a.x < b.x
end

function Vector.__call(self: Vector, scale: number): number
	return self.x * scale
end

-- Nothing is annotated, and one class extends another.
local Animal = {}
Animal.__index = Animal

function Animal.new(name)
	return setmetatable({ name = name, friend = nil }, Animal)
end

function Animal:greet()
	return self.name .. " says " .. self:sound()
end

function Animal:sound()
	return "nothing"
end

local Dog = setmetatable({}, { __index = Animal })
Dog.__index = Dog

function Dog.new(name)
	local self = Animal.new(name)
	self.tricks = {}
	return setmetatable(self, Dog)
end

function Dog:learn(trick)
	table.insert(self.tricks, trick)
	return #self.tricks
end

-- An instance serves as a plain table of its methods.
type Counter = { count: number, bump: (self: Counter, by: number?) -> () }
local Counter = {}
Counter.__index = Counter

function Counter.bump(self: Counter, by: number?)
	self.count += by or 1
end

local function new_counter(): Counter
	return setmetatable({ count = 0 }, Counter)
end

local typed: Queue<string> = Queue.new()
local inferred = Queue.new()
typed:push("a")
inferred:push(1)
local text: string?, number: number? = typed:pop(), inferred:pop()
local balance: number = Account.new("a"):deposit(1):deposit(2).balance
local sum: Vector = Vector.new(1) + Vector.new(2)
local scaled: number = if sum < sum then sum(2) else 0
local dog = Dog.new("Rex")
local greeting: string, tricks: number = dog:greet(), dog:learn("sit")
dog.friend = Animal.new("Tom")
print(dog.friend:greet())
new_counter():bump()
