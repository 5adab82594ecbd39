-- `string.format`. Each step takes the text so far and what is left of the format.

-- Copies the format up to its next conversion.
@cold
local function copy_literal(text: string, format: string): (string, string)
	while true do
		local percent = raw.integer_service("coil_bytes_find", format, "%")
		if percent < 0 then
			return text .. format, ""
		elseif percent + 1 == #format or raw.byte(format, percent + 1) ~= 37 then
			return text .. raw.slice(format, 0, percent), strings.from(format, percent)
		end
		text, format = text .. raw.slice(format, 0, percent + 1), strings.from(format, percent + 2)
	end
end

local function converted(conversion: string, value: unknown, index: number): string
	local letter = raw.slice(conversion, #conversion - 1, 1)
	if letter == "*" then
		return tostring(value)
	elseif letter == "s" or letter == "q" then
		value = check.string(value, "format", index)
		return if conversion == "%s" then value else raw.string_service("coil_luau_format_string", conversion, value)
	end
	return raw.string_service("coil_luau_format_number", conversion, check.float(value, "format", index))
end

@cold
local function format_value(text: string, format: string, value: unknown, index: number): (string, string)
	text, format = copy_literal(text, format)
	if format == "" then
		return text, format
	end
	local length = raw.integer_service("coil_luau_conversion_length", format)
	if length < 0 then
		errors.from_service()
	end
	return text .. converted(raw.slice(format, 0, length), value, index), strings.from(format, length)
end

@cold
local function finish(text: string, format: string, index: number): string
	text, format = copy_literal(text, format)
	return if format == "" then text else errors.raise(`missing argument #{index}`)
end

local function format_values(text: string, format: string, index: number, ...: unknown): string
	if raw.count(...) == 0 then
		return finish(text, format, index)
	end
	text, format = format_value(text, format, (...), index)
	return format_values(text, format, index + 1, raw.skip(1, ...))
end

function string.format(format: string, ...: unknown): string
	return format_values("", check.string(format, "format", 1), 2, ...)
end
