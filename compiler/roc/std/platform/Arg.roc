## An argument from the command line, which need not be text. The first is the program's name.
module [Arg, display, to_os_raw, from_os_raw]

Arg := [Unix (List U8), Windows (List U16)] implements [Eq, Inspect { to_inspector: inspect_arg }]

display : Arg -> Str
display = |@Arg(raw)|
    when raw is
        Unix(bytes) -> Str.from_utf8_lossy(bytes)
        Windows(units) -> Str.from_utf16_lossy(units)

to_os_raw : Arg -> [Unix (List U8), Windows (List U16)]
to_os_raw = |@Arg(raw)| raw

from_os_raw : [Unix (List U8), Windows (List U16)] -> Arg
from_os_raw = |raw| @Arg(raw)

inspect_arg : Arg -> Inspector f where f implements InspectFormatter
inspect_arg = |arg| Inspect.str(display(arg))

## Adds the arguments that come after those in the list.
all! : List Arg => List Arg
all! = |args|
    index = List.len(args)
    if index < coil_argument_count!({}) then all!(List.append(args, @Arg(Unix(coil_argument!(index))))) else args

coil_argument_count! : {} => U64
coil_argument! : U64 => List U8
