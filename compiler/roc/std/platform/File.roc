## The functions of `Path`, for files that are named by a string.
module [
    IOErr, read_bytes!, read_utf8!, write_bytes!, write_utf8!, delete!, rename!,
    type!, exists!, is_file!, is_dir!, is_sym_link!, size_in_bytes!,
    Reader, open_reader!, open_reader_with_capacity!, read_line!,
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

size_in_bytes! : Str => Result U64 [PathErr IOErr]
size_in_bytes! = |name| Host.checked!(coil_file_size!(name)) |> Result.map_err(PathErr)

## A file that is read a line at a time. It stays open until its end has been read.
Reader := { handle : U64, path : Path.Path }

open_reader! : Str => Result Reader [GetFileReadErr Path.Path IOErr]
open_reader! = |name|
    path = Path.from_str(name)
    handle = Host.checked!(coil_reader_open!(name)) ? |cause| GetFileReadErr(path, cause)
    Ok(@Reader({ handle, path }))

## The C library chooses the size of the buffer.
open_reader_with_capacity! : Str, U64 => Result Reader [GetFileReadErr Path.Path IOErr]
open_reader_with_capacity! = |name, _capacity| open_reader!(name)

## The next line with its `\n`, if it has one. It is empty at the end of the file.
read_line! : Reader => Result (List U8) [FileReadErr Path.Path IOErr]
read_line! = |@Reader({ handle, path })|
    Host.checked!(coil_reader_line!(handle)) |> Result.map_err(|cause| FileReadErr(path, cause))

coil_file_size! : Str => U64
coil_reader_open! : Str => U64
coil_reader_line! : U64 => List U8
