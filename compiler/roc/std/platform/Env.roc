## The environment of the process.
module [var!, dict!, cwd!, temp_dir!]

## Bytes that are not UTF-8 become U+FFFD.
var! : Str => Result Str [VarNotFound Str]
var! = |name|
    bytes = Host.checked!(coil_env_var!(name)) ? |_| VarNotFound(name)
    Ok(Str.from_utf8_lossy(bytes))

dict! : {} => Dict Str Str
dict! = |{}|
    pairs = List.keep_oks(Host.strings(coil_env_all!({})), |entry| Str.split_first(Str.from_utf8_lossy(entry), "="))
    Dict.from_list(List.map(pairs, |{ before, after }| (before, after)))

cwd! : {} => Result Path.Path [CwdUnavailable]
cwd! = |{}|
    bytes = Host.checked!(coil_current_dir!({})) ? |_| CwdUnavailable
    Ok(Path.from_bytes(bytes))

temp_dir! : {} => Path.Path
temp_dir! = |{}| Path.from_str(var!("TMPDIR") ?? "/tmp")

coil_env_var! : Str => List U8
coil_env_all! : {} => List U8
coil_current_dir! : {} => List U8
