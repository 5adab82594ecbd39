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

coil_last_error! : {} => I32
coil_error_text : I32 -> List U8
