# native-only:
# allocs: <= 100
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

# Records, tags and closures that are not recursive never reach the heap.
step : { x : I64, y : I64 }, I64 -> [Moved { x : I64, y : I64 }, Stuck I64]
step = |p, n| if n % 7 == 0 then Stuck(n) else Moved({ x: p.y + 1, y: (p.x + n) % 1000 })

repeat = |state, n, f| if n == 0 then state else repeat(f(state, n), n - 1, f)

main! = |_args|
    penalty = 3
    end = repeat(
        { x: 0, y: 0 },
        1_000_000,
        |p, n|
            when step(p, n) is
                Moved(q) -> q
                Stuck(_) -> { p & x: p.x + penalty },
    )
    Stdout.line!("${Num.to_str(end.x)} ${Num.to_str(end.y)}")
