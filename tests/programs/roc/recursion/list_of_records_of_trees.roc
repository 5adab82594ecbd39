# A generic linked list of records that hold another recursive union.
app [main!] { pf: platform "basic-cli" }

import pf.Stdout

Chain a : [Nil, Cons a (Chain a)]
Type : [Unit, Arrow Type Type, Tuple (Chain Type)]
Binding : { name : Str, type : Type }

fold : Chain a, s, (s, a -> s) -> s
fold = |chain, state, step|
    when chain is
        Nil -> state
        Cons(item, rest) -> fold(rest, step(state, item), step)

show : Type -> Str
show = |type|
    when type is
        Unit -> "u"
        Arrow(from, to) -> "(${show(from)} > ${show(to)})"
        Tuple(parts) -> Str.concat(fold(parts, "<", |text, part| Str.concat(text, show(part))), ">")

main! = |_args|
    scope : Chain Binding
    scope = Cons({ name: "f", type: Arrow(Unit, Tuple(Cons(Unit, Cons(Unit, Nil)))) }, Cons({ name: "x", type: Unit }, Nil))
    reversed = fold(scope, Nil, |rest, binding| Cons({ binding & type: Arrow(binding.type, Unit) }, rest))
    Stdout.line!(fold(reversed, "scope", |text, { name, type }| "${text}; ${name} : ${show(type)}"))
