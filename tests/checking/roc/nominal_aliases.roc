# flags: --recursion=nominal
Tree a : [Leaf, Node (Forest a) a] # error
Forest a : List (Tree a)
Numbers : Tree I64
Rose := { children : List Rose }

Count : List ([More Peano, Done] as Peano) # error
Pairs a : List ([Pair a rest rest, Done] as rest) # error
Settles a : [Nil, Cons a (Settles U8)] # error
