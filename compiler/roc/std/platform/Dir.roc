## The functions of `Path`, for folders that are named by a string.
module [IOErr, list!, create!, create_all!, delete_empty!, delete_all!]

IOErr : Host.IOErr

list! : Str => Result (List Path.Path) [DirErr IOErr]
list! = |name| Path.list_dir!(Path.from_str(name))

create! : Str => Result {} [DirErr IOErr]
create! = |name| Path.create_dir!(Path.from_str(name))

create_all! : Str => Result {} [DirErr IOErr]
create_all! = |name| Path.create_all!(Path.from_str(name))

delete_empty! : Str => Result {} [DirErr IOErr]
delete_empty! = |name| Path.delete_empty!(Path.from_str(name))

delete_all! : Str => Result {} [DirErr IOErr]
delete_all! = |name| Path.delete_all!(Path.from_str(name))
