-- accepts:
-- Substitution alone would spell the instances of these anew for ever.
type Maybe<a> = a?
type Same<a> = a
type Widens<a> = { this: a, next: Widens<Maybe<a>>? }
type Carries<a, unused> = { this: a, next: Carries<Same<a>, { unused }>? }
type Numbers = { this: number, next: Numbers? }
type Maybes = { this: number?, next: Maybes? }

local function widens(value: Widens<number>): { this: number, next: Maybes? }
	return value
end

local function carries(value: Carries<number, string>): Numbers
	return value
end
