app [main!] { pf: platform "basic-cli" }

import pf.Stdout
import Check exposing [group]

main! = |_args| Stdout.line!(Str.join_with([cutting, replacing, encodings, parsing, showing], "\n"))

cutting = group("cutting", [
    Str.split_on("a,,b,", ",") == ["a", "", "b", ""], Str.split_on("", ",") == [""], Str.split_on("ab", "") == ["ab"],
    Str.split_on("aaa", "aa") == ["", "a"], Str.split_first("a→b→c", "→") == Ok({ before: "a", after: "b→c" }),
    Str.split_last("a→b→c", "→") == Ok({ before: "a→b", after: "c" }), Str.split_last("a", "ab") == Err(NotFound),
    Str.split_first("a", "") == Ok({ before: "", after: "a" }), Str.split_last("a", "") == Ok({ before: "a", after: "" }),
    Str.contains("", ""), !Str.contains("", "a"), Str.starts_with("é", ""), !Str.ends_with("a", "ba"),
    Str.drop_prefix("abc", "ab") == "c", Str.drop_suffix("abc", "ab") == "abc", Str.drop_suffix("abc", "bc") == "a",
    Str.trim("\u(A0)\t a b\u(3000)\u(2028)\n") == "a b", Str.trim(" \r") == "", Str.trim_start(" à ") == "à ", Str.trim_end(" à ") == " à",
    Str.trim("\u(200B)") == "\u(200B)",
])

replacing = group("replacing", [
    Str.replace_each("a-b-", "-", "--") == "a--b--", Str.replace_each("ab", "", "x") == "ab",
    Str.replace_first("aXbX", "X", "") == "abX", Str.replace_last("aXbX", "X", "é") == "aXbé", Str.replace_last("a", "b", "c") == "a",
    Str.join_with([], ",") == "", Str.join_with(["", "a", ""], ", ") == ", a, ", Str.repeat("ab", 3) == "ababab", Str.repeat("", Num.max_u64) == "",
    Str.with_prefix("b", "a") == "ab", Str.with_ascii_uppercased("az{é") == "AZ{é", Str.with_ascii_lowercased("@AZÉ") == "@azÉ",
    Str.caseless_ascii_equals("éA", "éa"), !Str.caseless_ascii_equals("a", "ab"), !Str.caseless_ascii_equals("@", "`"),
])

bad = |bytes, problem, index| Str.from_utf8(bytes) == Err(BadUtf8({ problem, index }))

encodings = group("encodings", [
    Str.count_utf8_bytes("aé語🐦") == 10, Str.from_utf8(Str.to_utf8("aé語🐦")) == Ok("aé語🐦"),
    bad([97, 0x80], InvalidStartByte, 1), bad([0xF8], InvalidStartByte, 0), bad([97, 0xE8, 0xAA], UnexpectedEndOfSequence, 1),
    bad([0xC3, 97], ExpectedContinuation, 0), bad([0xC0, 0x80], OverlongEncoding, 0), bad([0xF0, 0x80, 0x80, 0x80], OverlongEncoding, 0),
    bad([0xED, 0xA0, 0x80], EncodesSurrogateHalf, 0), bad([0xF4, 0x90, 0x80, 0x80], CodepointTooLarge, 0),
    Str.from_utf8_lossy([97, 0xFF, 0xE8, 0xAA, 98, 0xED, 0xA0, 0x80, 0xC3]) == "a��b��",
    Str.from_utf16([97, 0xE9, 0xFF21, 0xD83D, 0xDC26]) == Ok("aéＡ🐦"), Str.from_utf16_lossy([0xD83D, 97, 0xDC26]) == "�a�",
    Str.from_utf16([97, 0xD83D]) == Err(BadUtf16({ problem: EncodesSurrogateHalf, index: 1 })),
    Str.from_utf32([0x7F, 0x80, 0x7FF, 0x800, 0xFFFF, 0x10000]) == Ok("\u(7F)\u(80)\u(7FF)\u(800)\u(FFFF)\u(10000)"),
    Str.from_utf32([97, 0x110000, 0xD800]) == Err(BadUtf32({ problem: CodepointTooLarge, index: 1 })),
    Str.walk_utf8_with_index("ab", 0, |total, byte, i| total + Num.to_u64(byte) * i) == 98,
])

parsing = group("parsing", [
    Str.to_i8("-128") == Ok(-128), Str.to_i8("+127") == Ok(127), Str.to_u8("0xfF") == Ok(255), Str.to_i8("-0b1_01") == Ok(-5), Str.to_u8("-0") == Ok(0),
    List.all(["", "-", "128", "-129", " 1", "1.0", "_1", "1_", "0x", "0b2", "1a", "--1", "é", "1:"], |text| Str.to_i8(text) == Err(InvalidNumStr)),
    Result.is_err(Str.to_u8("-1")), Str.to_u128("340282366920938463463374607431768211455") == Ok(Num.max_u128),
    Str.to_f64("-1_0.5e1") == Ok(-105), Str.to_f32(".25") == Ok(0.25), Result.is_err(Str.to_f64("1e")), Result.is_err(Str.to_f64("1__0")),
    Num.is_nan(Str.to_f64("NaN") ?? 0), Str.to_dec("-.5") == Ok(-0.5), Str.to_dec("7.") == Ok(7),
    Str.to_dec("-170141183460469231731.687303715884105728") == Ok(Num.with_decimal_point(Num.min_i128)),
    List.all([".", "1.2.3", "1e3", "0.0000000000000000001", "170141183460469231732"], |text| Result.is_err(Str.to_dec(text))),
])

Secret := U8

showing = group("showing", [
    Inspect.to_str({ b: (1, "x\u(200B)"), a: [Bool.true], c: {} }) == "{a: [Bool.true], b: (1, \"x\\u(200b)\"), c: {}}",
    Inspect.to_str([None, Some(1.5, Ok(2u8))]) == "[None, (Some 1.5 (Ok 2))]",
    Inspect.to_str((Dict.from_list([(1, "a"), (2, "b")]), Set.from_list([3, 4]))) == "({1: \"a\", 2: \"b\"}, {3, 4})",
    Inspect.to_str((@Secret(1), Str.trim)) == "(<opaque>, <function>)",
])
