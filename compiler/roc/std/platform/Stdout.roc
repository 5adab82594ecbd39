## Standard output. It is buffered, and a failure to write ends the program, so these always succeed.
module [IOErr, line!, write!, write_bytes!]

IOErr : Host.IOErr

line! : Str => Result {} [StdoutErr IOErr]
line! = |text|
    coil_stdout_write!(Str.to_utf8(text))
    write!("\n")

write! : Str => Result {} [StdoutErr IOErr]
write! = |text| write_bytes!(Str.to_utf8(text))

write_bytes! : List U8 => Result {} [StdoutErr IOErr]
write_bytes! = |bytes| Ok(coil_stdout_write!(bytes))

coil_stdout_write! : List U8 => {}
