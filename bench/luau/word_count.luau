--!strict
-- Splits a made-up text into words, counts them and ranks them: patterns, strings and a hash table.

type Entry = { word: string, count: number }

local state: number = 1

local function random(limit: number): number
	state = state * 48271 % 2147483647
	return state % limit + 1
end

local function make_text(vocabulary: number, length: number): string
	local words: { string } = {}
	for index = 1, vocabulary do
		local word = ""
		for _ = 0, random(9) do
			word ..= string.char(96 + random(26))
		end
		words[index] = if index % 8 == 0 then string.upper(word) else word
	end
	local pieces: { string } = {}
	for index = 1, length do
		-- As in real text, a few words are far more common than the rest.
		table.insert(pieces, words[random(random(random(vocabulary)))])
		table.insert(pieces, if index % 12 == 0 then ".\n" else " ")
	end
	return table.concat(pieces)
end

local function rank_words(text: string): { Entry }
	local counts: { [string]: number } = {}
	for found in string.gmatch(text, "%a+") do
		local word = string.lower(found)
		counts[word] = (counts[word] or 0) + 1
	end
	local entries: { Entry } = {}
	for word, count in counts do
		table.insert(entries, { word = word, count = count })
	end
	table.sort(entries, function(a: Entry, b: Entry): boolean
		return if a.count ~= b.count then a.count > b.count else a.word < b.word
	end)
	return entries
end

local text = make_text(20_000, 400_000)
for round = 1, 8 do
	local entries = rank_words(text)
	print(#entries, entries[round].word, entries[round].count)
end
