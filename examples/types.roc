# Types to inspect: coil layout examples/types.roc
module []

Longs : [Cons I64 Longs, Nil]
Twice : [Nil, Cons I64 [Cons I64 Twice, Nil]]
Almost : [Nil, Cons I64 [Cons U8 Almost, Nil]]

Colour : [Red, Green, Blue]
Paint : [Fill Colour, Stroke Colour, Clear]

Expr : [Int I32, Neg Expr, Binary Op Expr Expr, Call U16 Args, Null]
Args : [More Expr Args, End]
Op : [Add, Mul]
