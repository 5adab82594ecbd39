## The functions of `Path`, for files that are named by a string.
module [
    IOErr, read_bytes!, read_utf8!, write_bytes!, write_utf8!, delete!, rename!,
    type!, exists!, is_file!, is_dir!, is_sym_link!,
]

IOErr : Host.IOErr

read_bytes! : Str => Result (List U8) [FileReadErr Path.Path IOErr]
read_bytes! = |name| Path.read_bytes!(Path.from_str(name))

read_utf8! : Str => Result Str [FileReadErr Path.Path IOErr, FileReadUtf8Err Path.Path [BadUtf8 { problem : Str.Utf8Problem, index : U64 }]]
read_utf8! = |name| Path.read_utf8!(Path.from_str(name))

write_bytes! : List U8, Str => Result {} [FileWriteErr Path.Path IOErr]
write_bytes! = |bytes, name| Path.write_bytes!(bytes, Path.from_str(name))

write_utf8! : Str, Str => Result {} [FileWriteErr Path.Path IOErr]
write_utf8! = |text, name| Path.write_utf8!(text, Path.from_str(name))

delete! : Str => Result {} [FileWriteErr Path.Path IOErr]
delete! = |name| Path.delete!(Path.from_str(name))

rename! : Str, Str => Result {} [PathErr IOErr]
rename! = |from, to| Path.rename!(Path.from_str(from), Path.from_str(to))

type! : Str => Result [IsFile, IsDir, IsSymLink] [PathErr IOErr]
type! = |name| Path.type!(Path.from_str(name))

exists! : Str => Result Bool [PathErr IOErr]
exists! = |name| Path.exists!(Path.from_str(name))

is_file! : Str => Result Bool [PathErr IOErr]
is_file! = |name| Path.is_file!(Path.from_str(name))

is_dir! : Str => Result Bool [PathErr IOErr]
is_dir! = |name| Path.is_dir!(Path.from_str(name))

is_sym_link! : Str => Result Bool [PathErr IOErr]
is_sym_link! = |name| Path.is_sym_link!(Path.from_str(name))
