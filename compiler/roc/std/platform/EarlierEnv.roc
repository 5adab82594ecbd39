## `Env` as it was before basic-cli 0.20, when `VarNotFound` held no name.
module [var!, dict!, cwd!, temp_dir!]

var! : Str => Result Str [VarNotFound]
var! = |name| Env.var!(name) |> Result.map_err(|_| VarNotFound)

dict! : {} => Dict Str Str
dict! = |{}| Env.dict!({})

cwd! : {} => Result Path.Path [CwdUnavailable]
cwd! = |{}| Env.cwd!({})

temp_dir! : {} => Path.Path
temp_dir! = |{}| Env.temp_dir!({})
