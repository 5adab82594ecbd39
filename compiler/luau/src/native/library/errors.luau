-- The VM's error messages, and the checks of arguments that lead to them.

local function position(line: number): string
	if line == 0 then
		return ""
	end
	return `{raw.file_name(line // 2 ^ 32)}:{line % 2 ^ 32}: `
end

@cold
function errors.located(line: number, message: string): string
	return position(math.abs(line)) .. message
end

-- An error of the language's own operations. It has no position if a library function ran into it.
@cold
function errors.fault(message: string): never
	raw.raise(errors.located(math.max(raw.line(), 0), message))
end

@cold
function errors.raise(message: string): never
	raw.raise(errors.located(raw.line(), message))
end

@cold
function errors.uncaught(problem: unknown): never
	raw.crash(tostring(problem))
end

@cold
function errors.argument(name: string, index: number, cause: string): never
	errors.raise(`invalid argument #{index} to '{name}' ({cause})`)
end

@cold
function errors.mismatch(name: string, index: number, wanted: string, found: string): never
	errors.argument(name, index, `{wanted} expected, got {found}`)
end

@cold
function errors.missing(name: string, index: number, wanted: string): never
	errors.raise(if wanted == "" then `missing argument #{index}` else `missing argument #{index} to '{name}' ({wanted} expected)`)
end

@cold
function errors.assertion(message: string?): never
	errors.raise(if message == nil then "assertion failed!" else check.string(message, "assert", 2))
end

@cold
function errors.unindexable(kind: string, key: string, is_name: boolean): never
	local shown = if not is_name then key elseif #key <= 64 then `'{key}'` else "string"
	errors.fault(`attempt to index {kind} with {shown}`)
end

function errors.index(object: unknown, key: unknown): never
	if type(key) == "string" then
		errors.unindexable(type(object), key, true)
	end
	errors.unindexable(type(object), type(key), false)
end

@cold
function errors.missing_method(kind: string, name: string): never
	errors.fault(`attempt to call missing method '{name}' of {kind}`)
end

function errors.method(object: unknown, name: string): never
	errors.missing_method(type(object), name)
end

@cold
function errors.attempt(action: string, kind: string): never
	errors.fault(`attempt to {action} a {kind} value`)
end

function errors.call(callee: unknown): never
	errors.attempt("call", type(callee))
end

@cold
function errors.concat(left: unknown, right: unknown): never
	errors.fault(`attempt to concatenate {type(left)} with {type(right)}`)
end

@cold
function errors.arithmetic(event: string, left: string, right: string): never
	local operands = if left == right then left else `{left} and {right}`
	errors.fault(`attempt to perform arithmetic ({raw.slice(event, 2, #event - 2)}) on {operands}`)
end

@cold
function errors.order(left: string, symbol: string, right: string): never
	errors.fault(`attempt to compare {left} {symbol} {right}`)
end

function errors.overflow(): never
	errors.raise("stack overflow")
end

function errors.readonly(): never
	errors.fault("attempt to modify a readonly table")
end

-- Raises what the last service that failed has to say.
function errors.from_service(): never
	errors.raise(raw.string_service("coil_luau_complaint"))
end

function check.given(count: number, name: string, index: number, wanted: string)
	if count < index then
		errors.missing(name, index, wanted)
	end
end

-- Each other check takes an argument, the name of the function and the argument's position.

function check.number(value: unknown, name: string, index: number): number
	if type(value) == "number" then
		return value
	end
	return operator.to_number(value) or errors.mismatch(name, index, "number", type(value))
end

function check.float(value: unknown, name: string, index: number): number
	return raw.float(check.number(value, name, index))
end

function check.integer(value: unknown, name: string, index: number): number
	return raw.int(check.number(value, name, index))
end

function check.optional_integer(value: unknown, default: number, name: string, index: number): number
	return if value == nil then default else check.integer(value, name, index)
end

function check.string(value: unknown, name: string, index: number): string
	if type(value) == "string" then
		return value
	elseif type(value) == "number" then
		return tostring(value)
	end
	errors.mismatch(name, index, "string", type(value))
end

function check.table(value: unknown, name: string, index: number): Table
	if type(value) ~= "table" then
		errors.mismatch(name, index, "table", type(value))
	end
	return value
end

function check.writable(t: Table)
	if raw.peek(t, "frozen") then
		errors.readonly()
	end
end
