--!nocheck
-- Tables that are given as two types, and written through the wider. Compiled code must not trust either.
local function add(c: { held: number }): string return tostring((pcall(function() return c.held + 1 end))) end
local function spoil(c: { held: number | { number } }) c.held = { 1 } end
local function spoil_all(items: { number | boolean }) items[1] = true end
local function first(items: { number }) return items[1] end
local function make() return { held = 1 }, { 1, 2 } end
local cell, items = make()
print(add(cell), first(items))
spoil(cell)
spoil_all(items)
print(add(cell), first(items), type(cell.held))
local frozen = table.freeze(cell)
print((pcall(spoil, frozen)))
