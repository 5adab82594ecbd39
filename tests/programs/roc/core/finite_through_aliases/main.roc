# Arguments that are written anew each time round, but are the same types.
# same: A B C Longs
# same: D DByHand
# same: AfterUnused AfterUnusedByHand
module []

import Plain

Same a : Plain.Id a
ThroughLocal a : [Nil, Cons a (ThroughLocal (Same a))]
ThroughImport a : [Nil, Cons a (ThroughImport (Plain.Id a))]
ThroughPhantom a : [Nil, Cons a (ThroughPhantom (Plain.Tagged a (List a)))]
A : ThroughLocal I64
B : ThroughImport I64
C : ThroughPhantom I64
Longs : [Nil, Cons I64 Longs]

ThroughAs a : [Nil, Cons a (ThroughAs ([Zero, Next Peano] as Peano))]
D : ThroughAs I64
Count : [Zero, Next Count]
Counts : [Nil, Cons Count Counts]
DByHand : [Nil, Cons I64 Counts]

AfterUnused : Plain.Tagged (Plain.Tagged {} ([Stop, Go First] as First), [Zero, Next Second] as Second) {}
AfterUnusedByHand : ({}, Count)
