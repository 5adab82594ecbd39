app [main!] { pf: platform "basic-cli" }

import pf.Stdout
import pf.Stderr # warning
import pf.Http # error

pure : Str -> Result {} _
pure = |text| Stdout.line!(text) # warning

quiet = |text| Stdout.line!(text) # warning

loud! : Str -> Str
loud! = |text| text # warning

main! = |_args| # error
    Stdout.line!(loud!("a")) # error
    _ = List.map(["a"], |text| Stdout.line!(text)) # error
    _ = List.map(["a"], quiet) # error
    _ = pure("a")
    {} # warning
    "done"
