module []

Tree : [Leaf, Node [Red, Black] Tree I32 Tree]
Paint : [Clear, Fill [Red, Green], Stroke [Red, Green], Never []]
Id := U32
User : { id : Id, name : [Anonymous, Named Str], greet : Str -> F64, friends : List User, extra : Box (U8, I128) }
