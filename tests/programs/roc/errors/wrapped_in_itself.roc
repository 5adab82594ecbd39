# rejects: 6 structure
module [knot]

Id a := a

knot = |x| [x, @Id(x)]
