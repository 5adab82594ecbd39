## Standard error. What is pending for standard output is written first.
module [IOErr, line!, write!, write_bytes!]

IOErr : Host.IOErr

line! : Str => Result {} [StderrErr IOErr]
line! = |text| write!("${text}\n")

write! : Str => Result {} [StderrErr IOErr]
write! = |text| write_bytes!(Str.to_utf8(text))

write_bytes! : List U8 => Result {} [StderrErr IOErr]
write_bytes! = |bytes| Ok(coil_stderr_write!(bytes))

coil_stderr_write! : List U8 => {}
