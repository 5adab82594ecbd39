## Where an app starts, and how its result becomes the exit status.
module []

run! : (List Arg.Arg => Result {} [Exit I32 Str]err) => I32
run! = |main!|
    when main!(Arg.all!([])) is
        Ok({}) -> 0
        Err(Exit(status, message)) ->
            if !Str.is_empty(message) then complain!(message) else {}
            status

        Err(problem) ->
            complain!("Program exited with error: ${Inspect.to_str(problem)}")
            1

complain! : Str => {}
complain! = |message| Stderr.coil_stderr_write!(Str.to_utf8("${message}\n"))
