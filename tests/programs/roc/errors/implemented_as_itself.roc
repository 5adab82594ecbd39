# refuses: 8 itself
app [main!] { pf: platform "basic-cli" }

Id := U8 implements [Eq { is_eq: same }]
same = Bool.is_eq

main! = |_args|
    if @Id(1) == @Id(1) then Ok({}) else Err(Exit(1, ""))
