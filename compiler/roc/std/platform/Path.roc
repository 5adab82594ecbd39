## The name of a file, and what can be done with the file.
module [
    Path, IOErr, from_str, from_bytes, display, with_extension,
    read_bytes!, read_utf8!, write_bytes!, write_utf8!, delete!, rename!,
    type!, exists!, is_file!, is_dir!, is_sym_link!,
    list_dir!, create_dir!, create_all!, delete_empty!, delete_all!,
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

## The paths of a folder's entries, sorted by their bytes.
list_dir! : Path => Result (List Path) [DirErr IOErr]
list_dir! = |@Path(name)|
    entries = Host.checked!(coil_folder_list!(name)) ? DirErr
    folder = if List.ends_with(name, ['/']) then name else List.append(name, '/')
    Ok(List.map(Host.strings(entries), |entry| @Path(List.concat(folder, entry))))

create_dir! : Path => Result {} [DirErr IOErr]
create_dir! = |@Path(name)| Host.checked!(coil_folder_create!(name)) |> Result.map_err(DirErr)

## Makes the folders above it too. Any of them may be there already.
create_all! : Path => Result {} [DirErr IOErr]
create_all! = |@Path(name)|
    when (create_or_keep!(@Path(name)), List.split_last(name, '/')) is
        (Err(DirErr(NotFound)), Ok({ before })) ->
            create_all!(@Path(before))?
            create_or_keep!(@Path(name))

        (outcome, _) -> outcome

## With the `/`, a link to a folder counts as one.
create_or_keep! : Path => Result {} [DirErr IOErr]
create_or_keep! = |@Path(name)|
    when create_dir!(@Path(name)) is
        Err(DirErr(AlreadyExists)) if is_dir!(@Path(List.append(name, '/'))) ?? Bool.false -> Ok({})
        outcome -> outcome

delete_empty! : Path => Result {} [DirErr IOErr]
delete_empty! = |@Path(name)| Host.checked!(coil_folder_delete!(name)) |> Result.map_err(DirErr)

## Deletes a folder with all that it holds. A symbolic link is deleted, and not followed.
delete_all! : Path => Result {} [DirErr IOErr]
delete_all! = |path|
    when type!(path) is
        Ok(IsSymLink) -> delete_entry!(path)
        _ ->
            List.for_each_try!(list_dir!(path)?, delete_entry!)?
            delete_empty!(path)

delete_entry! : Path => Result {} [DirErr IOErr]
delete_entry! = |path|
    when type!(path) is
        Ok(IsDir) -> delete_all!(path)
        _ -> delete!(path) |> Result.map_err(|FileWriteErr(_, cause)| DirErr(cause))

inspect_path : Path -> Inspector f where f implements InspectFormatter
inspect_path = |path| Inspect.str(display(path))

coil_file_read! : List U8 => List U8
coil_file_write! : List U8, List U8 => {}
coil_file_delete! : List U8 => {}
coil_file_rename! : List U8, List U8 => {}
coil_file_format! : List U8 => U8
coil_folder_list! : List U8 => List U8
coil_folder_create! : List U8 => {}
coil_folder_delete! : List U8 => {}
