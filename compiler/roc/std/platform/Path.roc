## The name of a file, and what can be done with the file.
module [
    Path, IOErr, from_str, from_bytes, display, with_extension,
    read_bytes!, read_utf8!, write_bytes!, write_utf8!, delete!, rename!,
    type!, exists!, is_file!, is_dir!, is_sym_link!,
]

Path := List U8 implements [Eq, Hash, Inspect { to_inspector: inspect_path }]

IOErr : Host.IOErr

from_str : Str -> Path
from_str = |text| @Path(Str.to_utf8(text))

from_bytes : List U8 -> Path
from_bytes = |bytes| @Path(bytes)

display : Path -> Str
display = |@Path(bytes)| Str.from_utf8_lossy(bytes)

## Replaces what follows the last `.` of the file's name, or adds an extension if it has none.
with_extension : Path, Str -> Path
with_extension = |@Path(bytes), extension|
    stem =
        when List.split_last(bytes, '.') is
            Ok({ before, after }) if !List.contains(after, '/') -> before
            _ -> bytes
    @Path(stem |> List.append('.') |> List.concat_utf8(extension))

read_bytes! : Path => Result (List U8) [FileReadErr Path IOErr]
read_bytes! = |@Path(name)| Host.checked!(coil_file_read!(name)) |> Result.map_err(|cause| FileReadErr(@Path(name), cause))

read_utf8! : Path => Result Str [FileReadErr Path IOErr, FileReadUtf8Err Path [BadUtf8 { problem : Str.Utf8Problem, index : U64 }]]
read_utf8! = |path| Str.from_utf8(read_bytes!(path)?) |> Result.map_err(|cause| FileReadUtf8Err(path, cause))

## Makes the file, or replaces what it holds.
write_bytes! : List U8, Path => Result {} [FileWriteErr Path IOErr]
write_bytes! = |bytes, @Path(name)|
    Host.checked!(coil_file_write!(name, bytes)) |> Result.map_err(|cause| FileWriteErr(@Path(name), cause))

write_utf8! : Str, Path => Result {} [FileWriteErr Path IOErr]
write_utf8! = |text, path| write_bytes!(Str.to_utf8(text), path)

delete! : Path => Result {} [FileWriteErr Path IOErr]
delete! = |@Path(name)| Host.checked!(coil_file_delete!(name)) |> Result.map_err(|cause| FileWriteErr(@Path(name), cause))

rename! : Path, Path => Result {} [PathErr IOErr]
rename! = |@Path(from), @Path(to)| Host.checked!(coil_file_rename!(from, to)) |> Result.map_err(PathErr)

## A symbolic link is not followed.
type! : Path => Result [IsFile, IsDir, IsSymLink] [PathErr IOErr]
type! = |@Path(name)|
    when Host.checked!(coil_file_format!(name)) is
        Ok(0o04) -> Ok(IsDir)
        Ok(0o12) -> Ok(IsSymLink)
        Ok(_) -> Ok(IsFile)
        Err(cause) -> Err(PathErr(cause))

exists! : Path => Result Bool [PathErr IOErr]
exists! = |path|
    when type!(path) is
        Ok(_) -> Ok(Bool.true)
        Err(PathErr(NotFound)) -> Ok(Bool.false)
        Err(PathErr(cause)) -> Err(PathErr(cause))

is_file! : Path => Result Bool [PathErr IOErr]
is_file! = |path| Ok(type!(path)? == IsFile)

is_dir! : Path => Result Bool [PathErr IOErr]
is_dir! = |path| Ok(type!(path)? == IsDir)

is_sym_link! : Path => Result Bool [PathErr IOErr]
is_sym_link! = |path| Ok(type!(path)? == IsSymLink)

inspect_path : Path -> Inspector f where f implements InspectFormatter
inspect_path = |path| Inspect.str(display(path))

coil_file_read! : List U8 => List U8
coil_file_write! : List U8, List U8 => {}
coil_file_delete! : List U8 => {}
coil_file_rename! : List U8, List U8 => {}
coil_file_format! : List U8 => U8
