# Reads JSON from standard input and prints it indented.
#
#     echo '{"a":[1,true,{}]}' | coil run examples/json.roc
app [main!] { pf: platform "basic-cli" }

import pf.Stdin
import pf.Stdout

## Strings, numbers and the words true, false and null keep the spelling that they had.
Json : [Scalar (List U8), Array (List Json), Object (List Member)]

Member : { name : List U8, value : Json }

## A value and the input after it, or what was wanted and the input at that place.
Parsed a : Result (a, List U8) [Expected Str (List U8)]

main! : _ => Result {} _
main! = |_args|
    input = Stdin.read_to_end!({})?
    when document(input) is
        Ok(json) -> Stdout.write_bytes!(write([], json, 0) |> List.append('\n'))
        Err(Expected(wanted, rest)) ->
            line = 1 + List.count_if(List.drop_last(input, List.len(rest)), |byte| byte == '\n')
            Err(Exit(1, "line ${Num.to_str(line)}: expected ${wanted}"))

document : List U8 -> Result Json [Expected Str (List U8)]
document = |input|
    (json, rest) = value(input)?
    when skip_space(rest) is
        [] -> Ok(json)
        extra -> Err(Expected("the end", extra))

value : List U8 -> Parsed Json
value = |input|
    start = skip_space(input)
    when start is
        ['[', .. as rest] -> items(rest, ']', value) |> Result.map_ok(|(list, after)| (Array(list), after))
        ['{', .. as rest] -> items(rest, '}', member) |> Result.map_ok(|(list, after)| (Object(list), after))
        ['"', .. as rest] -> scalar(start, string_end(rest)?)
        ['t', 'r', 'u', 'e', .. as rest] | ['n', 'u', 'l', 'l', .. as rest] -> scalar(start, rest)
        ['f', 'a', 'l', 's', 'e', .. as rest] -> scalar(start, rest)
        [first, ..] if first == '-' or is_digit(first) -> scalar(start, number_end(start)?)
        _ -> Err(Expected("a value", start))

scalar : List U8, List U8 -> Parsed Json
scalar = |start, rest| Ok((Scalar(List.drop_last(start, List.len(rest))), rest))

member : List U8 -> Parsed Member
member = |input|
    start = skip_space(input)
    after_name = string_end(symbol(start, '"', "a name in quotes")?)?
    (json, rest) = value(symbol(after_name, ':', "a colon")?)?
    Ok(({ name: List.drop_last(start, List.len(after_name)), value: json }, rest))

## Items with commas between them, up to a closing bracket.
items : List U8, U8, (List U8 -> Parsed a) -> Parsed (List a)
items = |input, closer, item|
    more = |found, text|
        (next, after) = item(text)?
        when skip_space(after) is
            [',', .. as rest] -> more(List.append(found, next), rest)
            rest -> Ok((List.append(found, next), symbol(rest, closer, "a comma or a closing bracket")?))
    when skip_space(input) is
        [first, .. as rest] if first == closer -> Ok(([], rest))
        text -> more([], text)

symbol : List U8, U8, Str -> Result (List U8) [Expected Str (List U8)]
symbol = |input, wanted, description|
    when skip_space(input) is
        [first, .. as rest] if first == wanted -> Ok(rest)
        other -> Err(Expected(description, other))

string_end : List U8 -> Result (List U8) [Expected Str (List U8)]
string_end = |input|
    when input is
        ['"', .. as rest] -> Ok(rest)
        ['\\', _, .. as rest] -> string_end(rest)
        [byte, .. as rest] if byte >= ' ' -> string_end(rest)
        _ -> Err(Expected("a closing quote", input))

number_end : List U8 -> Result (List U8) [Expected Str (List U8)]
number_end = |input|
    after_whole =
        when skip_one(input, "-") is
            ['0', .. as rest] -> rest
            unsigned -> digits_end(unsigned)?
    after_fraction =
        when after_whole is
            ['.', .. as rest] -> digits_end(rest)?
            _ -> after_whole
    when after_fraction is
        ['e', .. as rest] | ['E', .. as rest] -> digits_end(skip_one(rest, "+-"))
        _ -> Ok(after_fraction)

digits_end : List U8 -> Result (List U8) [Expected Str (List U8)]
digits_end = |input|
    when input is
        [first, ..] if is_digit(first) -> Ok(skip_while(input, is_digit))
        _ -> Err(Expected("a digit", input))

is_digit : U8 -> Bool
is_digit = |byte| byte >= '0' and byte <= '9'

skip_space : List U8 -> List U8
skip_space = |input| skip_while(input, |byte| byte == ' ' or byte == '\n' or byte == '\r' or byte == '\t')

skip_while : List U8, (U8 -> Bool) -> List U8
skip_while = |input, test|
    when input is
        [first, .. as rest] if test(first) -> skip_while(rest, test)
        _ -> input

skip_one : List U8, Str -> List U8
skip_one = |input, choices|
    when input is
        [first, .. as rest] if List.contains(Str.to_utf8(choices), first) -> rest
        _ -> input

## `out` has one owner all the way, so it grows in place.
write : List U8, Json, U64 -> List U8
write = |out, json, depth|
    when json is
        Scalar(text) -> List.concat(out, text)
        Array(list) -> write_items(out, ('[', ']'), list, depth, write)
        Object(members) -> write_items(out, ('{', '}'), members, depth, write_member)

write_member : List U8, Member, U64 -> List U8
write_member = |out, { name, value: json }, depth|
    out |> List.concat(name) |> List.concat_utf8(": ") |> write(json, depth)

write_items : List U8, (U8, U8), List a, U64, (List U8, a, U64 -> List U8) -> List U8
write_items = |out, (opener, closer), list, depth, write_item|
    next = |before, item, index|
        separated = if index == 0 then before else List.append(before, ',')
        separated |> new_line(depth + 1) |> write_item(item, depth + 1)
    filled = List.walk_with_index(list, List.append(out, opener), next)
    List.append(if List.is_empty(list) then filled else new_line(filled, depth), closer)

new_line : List U8, U64 -> List U8
new_line = |out, depth| out |> List.append('\n') |> List.concat(List.repeat(' ', 2 * depth))

expect document(Str.to_utf8(" [1, []] ")) == Ok(Array([Scalar(['1']), Array([])]))
expect document(Str.to_utf8("[1,]")) == Err(Expected("a value", [']']))
expect Result.is_err(document(Str.to_utf8("01")))
