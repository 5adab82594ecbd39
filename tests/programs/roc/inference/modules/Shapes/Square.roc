module [Square, new, none]

import Shapes.Area exposing [Area, area]

Square := U64 implements [Area { area, validate: nonzero }, Eq, Hash]

new : U64 -> Shapes.Square.Square
new = |side| Shapes.Square.unexposed(side)
unexposed = @Square
area = |@Square(side)| side * side
nonzero = |square| if area(square) == 0 then Err(Empty) else Ok(area(square))
none = []
