--!strict
-- Evaluates the syntax tree of a small language: unions told apart by a field, and recursion.

type Expr =
	{ kind: "number", value: number }
	| { kind: "variable", name: string }
	| { kind: "binary", operator: "+" | "-" | "*" | "%" | "<", left: Expr, right: Expr }
	| { kind: "if", condition: Expr, yes: Expr, no: Expr }
	| { kind: "let", name: string, value: Expr, body: Expr }
	| { kind: "call", callee: string, argument: Expr }

type Definition = { parameter: string, body: Expr }
type Scope = { name: string, value: number, outer: Scope? }

local function look_up(scope: Scope?, name: string): number
	local current = scope
	while current do
		if current.name == name then
			return current.value
		end
		current = current.outer
	end
	error(`unbound variable {name}`)
end

local function evaluate(e: Expr, scope: Scope?, definitions: { [string]: Definition }): number
	if e.kind == "number" then
		return e.value
	elseif e.kind == "variable" then
		return look_up(scope, e.name)
	elseif e.kind == "binary" then
		local a, b = evaluate(e.left, scope, definitions), evaluate(e.right, scope, definitions)
		local operator = e.operator
		return if operator == "+" then a + b
			elseif operator == "-" then a - b
			elseif operator == "*" then a * b
			elseif operator == "%" then a % b
			elseif a < b then 1
			else 0
	elseif e.kind == "if" then
		local branch = if evaluate(e.condition, scope, definitions) ~= 0 then e.yes else e.no
		return evaluate(branch, scope, definitions)
	elseif e.kind == "let" then
		local value = evaluate(e.value, scope, definitions)
		return evaluate(e.body, { name = e.name, value = value, outer = scope }, definitions)
	else
		local definition, argument = definitions[e.callee], evaluate(e.argument, scope, definitions)
		return evaluate(definition.body, { name = definition.parameter, value = argument, outer = nil }, definitions)
	end
end

local function number(value: number): Expr
	return { kind = "number", value = value }
end

local function variable(name: string): Expr
	return { kind = "variable", name = name }
end

local function binary(left: Expr, operator: "+" | "-" | "*" | "%" | "<", right: Expr): Expr
	return { kind = "binary", operator = operator, left = left, right = right }
end

local function choose(condition: Expr, yes: Expr, no: Expr): Expr
	return { kind = "if", condition = condition, yes = yes, no = no }
end

local function let(name: string, value: Expr, body: Expr): Expr
	return { kind = "let", name = name, value = value, body = body }
end

local function call(callee: string, argument: Expr): Expr
	return { kind = "call", callee = callee, argument = argument }
end

local definitions: { [string]: Definition } = {}

local function define(name: string, parameter: string, body: Expr)
	definitions[name] = { parameter = parameter, body = body }
end

local n = variable("n")
local smaller, smallest = call("fibonacci", binary(n, "-", number(1))), call("fibonacci", binary(n, "-", number(2)))
define("fibonacci", "n", choose(binary(n, "<", number(2)), n, let("a", smaller, binary(variable("a"), "+", smallest))))
local successor = choose(binary(n, "%", number(2)), binary(binary(n, "*", number(3)), "+", number(1)), binary(n, "*", number(0.5)))
define("collatz", "n", choose(binary(n, "<", number(2)), number(0), binary(number(1), "+", call("collatz", successor))))

print(evaluate(call("fibonacci", number(29)), nil, definitions))
local steps = 0
for start = 1, 10_000 do
	steps += evaluate(call("collatz", number(start)), nil, definitions)
end
print(steps)
