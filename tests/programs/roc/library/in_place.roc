# allocs: <= 200
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

# Collections inside collections change in place, however many times.
times = |state, count, step| if count == 0 then state else times(step(state, count), count - 1, step)

main! = |_args|
    grid = times(List.repeat(List.repeat(0u64, 4), 4), 1000, |rows, n| List.update(rows, n % 4, |row| List.update(row, n % 3, |x| x + 1)))
    shifted = times(grid, 300, |rows, _| List.map(rows, |row| row |> List.map(|x| x + 1) |> List.reverse))
    groups = times(Dict.empty({}), 1000, |dict, n| Dict.update(dict, n % 4, |old| Ok(List.append(old ?? [], n))))
    window = times(Set.empty({}), 1000, |set, n| set |> Set.insert(n) |> Set.remove(n + 5))
    queue = times([1u64, 2, 3], 1000, |items, n| items |> List.drop_first(1) |> List.append(n))
    text = times("", 1000, |line, _| Str.concat(line, "ab"))
    sizes = [List.sum(List.join(shifted)), List.len(List.join(Dict.values(groups))), Set.len(window), List.sum(queue), Str.count_utf8_bytes(text)]
    Stdout.line!(Str.join_with(List.map(sizes, Num.to_str), " "))
