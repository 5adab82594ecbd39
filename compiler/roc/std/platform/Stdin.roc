## Standard input.
module [IOErr, line!, bytes!, read_to_end!]

IOErr : Host.IOErr

## The next line, without its `\n` or `\r\n`.
line! : {} => Result Str [EndOfFile, StdinErr IOErr]
line! = |{}|
    bytes =
        when coil_stdin_line!({}) is
            [] -> return Err(EndOfFile)
            [.. as start, '\r', '\n'] | [.. as start, '\n'] -> start
            unfinished -> unfinished
    if Str.coil_utf8_valid_length(bytes) == List.len(bytes) then
        Ok(Str.from_utf8_unchecked(bytes))
    else
        Err(StdinErr(Other("the input is not valid UTF-8")))

## The bytes that are ready, up to 16 KiB. It waits if there are none.
bytes! : {} => Result (List U8) [EndOfFile, StdinErr IOErr]
bytes! = |{}|
    when coil_stdin_read!(16_384) is
        [] -> Err(EndOfFile)
        ready -> Ok(ready)

read_to_end! : {} => Result (List U8) [StdinErr IOErr]
read_to_end! = |{}| Ok(read_onto!([]))

read_onto! : List U8 => List U8
read_onto! = |earlier|
    when coil_stdin_read!(65_536) is
        [] -> earlier
        ready -> read_onto!(List.concat(earlier, ready))

coil_stdin_line! : {} => List U8
coil_stdin_read! : U64 => List U8
