# The shapes that docs/layouts.md compares: coil layout bench/layouts/sizes.roc
module []

Maybe a : [Some a, None]
Colour : [Red, Green, Blue]
Either : [X U32, Y U32]

TwoEnums : [A Colour, B Colour, C]
NestedTags : [A Either, B Either]
ResultOfResults : Result (Result I64 I64) (Result I64 I64)
MaybeAndByte : { a : Maybe I64, b : U8 }
ThreeMaybes : { a : Maybe I32, b : Maybe I32, c : Maybe I32 }
InnerPadding : { a : (I64, U8), b : (I64, U8), c : U8 }
Shape : [Circle F64, Rect F64 F64, Empty]

Longs : [Cons I64 Longs, Nil]
Ints : [Cons I32 Ints, Nil]
RedBlack : [Node [Red, Black] RedBlack I64 Bool RedBlack, Leaf]
Expr : [Lit I64, Neg Expr, Add Expr Expr, If Expr Expr Expr, Yes, No]
