## A value kept on the heap, so that it takes one word wherever it is stored.
module [box, unbox]

box : a -> Box a

unbox : Box a -> a
