app [main!] { pf: platform "basic-cli" }

import pf.Stdout
import Check exposing [group]

main! = |_args| Stdout.line!(Str.join_with([access, changes, parts, ranges, walks, searches, sorting], "\n"))

three = [1i64, 2, 3]
none = List.drop_first(three, 9)
words = Str.split_on("b a c a", " ")

access = group("access", [
    List.get(three, 2) == Ok(3), List.get(three, 3) == Err(OutOfBounds),
    List.first(none) == Err(ListWasEmpty), List.last(none) == Err(ListWasEmpty), List.last(three) == Ok(3),
    List.starts_with(three, []), List.starts_with(three, [1, 2]), !List.starts_with(three, [1, 2, 3, 4]),
    List.ends_with(three, [2, 3]), !List.ends_with(three, [2]), List.contains(words, "c"), !List.contains(words, ""),
])

changes = group("changes", [
    List.set(three, 0, 9) == [9, 2, 3], List.set(three, 3, 9) == three,
    List.replace(words, 1, "z") == { list: ["b", "z", "c", "a"], value: "a" },
    List.replace(words, 4, "z") == { list: words, value: "z" },
    List.update(words, 0, |word| Str.concat(word, "!")) == ["b!", "a", "c", "a"], words == ["b", "a", "c", "a"],
    List.swap(three, 0, 2) == [3, 2, 1], List.swap(three, 0, 3) == three,
    List.prepend(three, 0) == [0, 1, 2, 3], List.append(List.take_first(three, 1), 7) == [1, 7], three == [1, 2, 3],
    List.append_if_ok(three, List.first(none)) == three, List.prepend_if_ok(none, List.first(three)) == [1],
    List.reverse(three) == [3, 2, 1], List.reverse(none) == [], List.repeat("x", 2) == ["x", "x"],
    List.join([three, none, [4]]) == [1, 2, 3, 4], List.intersperse(three, 0) == [1, 0, 2, 0, 3], List.intersperse(none, 0) == [],
    List.map([0, 1, 2, 3], |i| List.drop_at(three, i)) == [[2, 3], [1, 3], [1, 2], three],
    List.release_excess_capacity(List.reserve(three, 100)) == three, List.concat_utf8([1], "é") == [1, 0xC3, 0xA9],
])

parts = group("parts", [
    List.sublist(three, { start: 1, len: Num.max_u64 }) == [2, 3], List.sublist(three, { start: Num.max_u64, len: 2 }) == [],
    List.take_last(three, 2) == [2, 3], List.take_last(three, 5) == three, List.drop_last(three, 5) == [],
    List.chunks_of(three, 2) == [[1, 2], [3]], List.chunks_of(three, 0) == [], List.chunks_of(three, Num.max_u64) == [three],
    List.split_at(three, 7) == { before: three, others: [] },
    List.split_first(words, "a") == Ok({ before: ["b"], after: ["c", "a"] }),
    List.split_last(words, "a") == Ok({ before: ["b", "a", "c"], after: [] }), List.split_last(words, "q") == Err(NotFound),
    List.split_on(words, "a") == [["b"], ["c"], []], List.split_on(none, 1) == [[]],
    List.split_on_list([1, 1, 1, 2], List.repeat(1i64, 2)) == [[], [1, 2]], List.split_on_list(three, []) == [three],
])

ranges = group("ranges", [
    List.range({ start: At(1), end: At(3) }) == three, List.range({ start: After(4i64), end: Before(0) }) == [3, 2, 1],
    List.range({ start: At(2i64), end: At(2) }) == [2], List.range({ start: At(2), end: Before(2) }) == none,
    List.range({ start: At(5), end: At(1), step: 1 }) == none, List.range({ start: At(5i64), end: Length(3), step: -4 }) == [5, 1, -3],
    List.range({ start: At(254u8), end: At(255) }) == [254, 255], List.range({ start: At(1u8), end: At(0) }) == [1, 0],
    List.range({ start: After(255u8), end: Length(0) }) == [], List.range({ start: At(0.5), end: Before(1.1), step: 0.3 }) == [0.5, 0.8],
])

digits = |total, n| total * 10 + n
until_two = |total, n| if n == 2 then Break(total) else Continue(digits(total, n))

walks = group("walks", [
    List.walk(three, 0, digits) == 123, List.walk_backwards(three, 0, digits) == 321, List.walk_from(three, 7, 0, digits) == 0,
    List.walk_until(three, 0, until_two) == 1, List.walk_backwards_until(three, 0, until_two) == 3,
    List.walk_from_until(three, 2, 0, until_two) == 3, List.walk_backwards(none, 4, digits) == 4,
    List.walk_with_index_until(words, 0, |_, word, i| if word == "c" then Break(i) else Continue(9)) == 2,
    List.walk_try(three, 0, |total, n| if n < 3 then Ok(total + n) else Err(total)) == Err(3),
    List.map(three, |n| n * 2) == [2, 4, 6], List.map(three, Num.to_str) == ["1", "2", "3"],
    List.map2(words, three, |word, n| Str.repeat(word, Num.to_u64(n))) == ["b", "aa", "ccc"],
    List.map3(three, three, [1], |a, b, c| a + b + c) == [3], List.map4(three, three, three, none, |a, _, _, _| a) == [],
    List.map_with_index(words, |_, i| i) == [0, 1, 2, 3], List.join_map(three, |n| [n, n]) == [1, 1, 2, 2, 3, 3],
    List.map_try(["1", "2", "3"], Str.to_i64) == Ok(three), List.map_try(words, Str.to_i64) == Err(InvalidNumStr),
    List.keep_oks(["x", "4"], Str.to_i64) == [4], List.keep_errs(["x", "4"], Str.to_i64) == [InvalidNumStr],
    List.keep_if(three, Num.is_odd) == [1, 3], List.drop_if(three, Num.is_odd) == [2],
])

searches = group("searches", [
    List.all(none, Num.is_odd), !List.all(three, Num.is_odd), List.any(three, Num.is_even), List.count_if(three, Num.is_odd) == 2,
    List.find_first(three, Num.is_odd) == Ok(1), List.find_last(three, Num.is_odd) == Ok(3),
    List.find_last_index(three, Num.is_even) == Ok(1), List.find_last_index(none, Num.is_even) == Err(NotFound),
    List.find_first_index(three, Num.is_zero) == Err(NotFound),
    List.sum(three) == 6, List.product(none) == 1, List.min(three) == Ok(1), List.max(three) == Ok(3), List.max(none) == Err(ListWasEmpty),
])

# Collecting the items of each key in turn is a stable sort too.
sorts_stably = |length|
    items = Check.random_numbers(length, length, 7) |> List.map_with_index(|key, i| (key, Num.to_str(i)))
    by_key = List.join_map([0, 1, 2, 3, 4, 5, 6], |key| List.keep_if(items, |item| item.0 == key))
    keys = List.map(items, .0)
    List.sort_with(items, |a, b| Num.compare(a.0, b.0)) == by_key
    and List.sort_asc(keys) == List.map(by_key, .0)
    and List.sort_desc(keys) == List.reverse(List.map(by_key, .0))

# A comparison that contradicts itself gives some order, but loses nothing.
survives_nonsense =
    numbers = Check.random_numbers(1, 64, 1000)
    List.sort_asc(List.sort_with(numbers, |a, b| Num.compare((a * 7 + b) % 3, 1))) == List.sort_asc(numbers)

sorting = group("sorting", List.map([0, 1, 2, 7, 8, 9, 16, 17, 33, 100], sorts_stably) |> List.append(survives_nonsense))
