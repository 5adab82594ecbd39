# accepts:
module [group, random_numbers]

## Names the checks that fail by their positions, counted from 1.
group : Str, List Bool -> Str
group = |name, checks|
    failed = List.walk_with_index(checks, [], |found, holds, i| if holds then found else List.append(found, Num.to_str(i + 1)))
    if List.is_empty(failed) then "${name}: ${Num.to_str(List.len(checks))} hold" else "${name}: FAILED ${Str.join_with(failed, " ")}"

random_numbers : U64, U64, U64 -> List U64
random_numbers = |seed, count, below|
    more = |found, state|
        next = state |> Num.mul_wrap(6364136223846793005) |> Num.add_wrap(1442695040888963407)
        if List.len(found) == count then found else more(List.append(found, Num.shift_right_zf_by(next, 33) % below), next)
    more([], seed)
