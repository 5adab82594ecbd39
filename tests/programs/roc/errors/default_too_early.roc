# rejects: 5 before
module [pick]

pick = |record|
    { a ?? b, b } = record
    a
