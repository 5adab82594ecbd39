app [main!] { pf: platform "https://example.com/basic-cli/0.20.0/hash.tar.br", text: "text/main.roc" }

import pf.Stdout as Out

main! = |{}|
    import text.Loud exposing [shout]
    shapes = Set.from_list([Square.new(2), Square.new(2), Square.new(3)])
    Out.line!(shout(greeting))?
    Out.line!(Inspect.to_str((List.len(bytes), Set.len(shapes), area(Square.new(3)), total(shapes))))?
    Out.line!(Inspect.to_str((checked(Square.new(0)), List.append(Square.none, "a"))))

total : Set a -> U64 where a implements Area
total = |shapes| Set.walk(shapes, 0, |sum, shape| sum + area(shape))

checked = |shape| if Area.validate(shape)? > 9 then Err(Large) else Ok({})

import Shapes.Area as Area exposing [Area, area]
import Shapes.Square as Square
import "greeting.txt" as greeting : Str
import "greeting.txt" as bytes : List U8
