## Failures of the operating system.
module []

IOErr : [NotFound, PermissionDenied, BrokenPipe, AlreadyExists, Interrupted, Unsupported, OutOfMemory, Other Str]

## The result of a service on files, if that service succeeded.
checked! : a => Result a IOErr
checked! = |answer|
    when coil_last_error!({}) is
        0 -> Ok(answer)
        1 | 13 -> Err(PermissionDenied)
        2 -> Err(NotFound)
        4 -> Err(Interrupted)
        12 -> Err(OutOfMemory)
        17 -> Err(AlreadyExists)
        32 -> Err(BrokenPipe)
        38 | 95 -> Err(Unsupported)
        code -> Err(Other("${Str.from_utf8_lossy(coil_error_text(code))} (os error ${Num.to_str(code)})"))

## The strings that a service has given, each with a zero after it.
strings : List U8 -> List (List U8)
strings = |bytes| List.split_on(bytes, 0) |> List.drop_last(1)

coil_last_error! : {} => I32
coil_error_text : I32 -> List U8
