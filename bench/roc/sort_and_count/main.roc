# Sorts three million numbers with the library's stable sort, and counts them in its hash table.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

randoms : List I64, I64, I64 -> List I64
randoms = |numbers, seed, left|
    if left == 0 then
        numbers
    else
        next = (seed * 48_271) % 2_147_483_647
        randoms(List.append(numbers, next % 200_000), next, left - 1)

tally : Dict I64 I64, I64 -> Dict I64 I64
tally = |counts, number| Dict.insert(counts, number, Result.with_default(Dict.get(counts, number), 0) + 1)

main! : List _ => Result {} _
main! = |_args|
    numbers = randoms([], 1, 3_000_000)
    counts = List.walk(numbers, Dict.empty({}), tally)
    most = Dict.walk(counts, 0, |best, _, count| Num.max(best, count))
    checksum = List.walk(List.sort_with(numbers, Num.compare), 0, |total, number| (total * 31 + number) % 1_000_000_007)
    Stdout.line!("${Num.to_str(Dict.len(counts))} ${Num.to_str(most)} ${Num.to_str(checksum)}")
