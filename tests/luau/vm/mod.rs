//! Runs Luau programs through coil and through the Luau VM, and expects the same output.

mod generator;

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::{fs, iter};

use mlua::{Function, Lua, LuaString, Variadic};

use crate::support::{Folder, check_each, join, repository, run_native, seeds, targets};

/// `tests/programs.rs` holds coil to the `.out` files. This holds those files to the VM.
#[test]
fn the_expected_outputs_are_those_of_the_vm() {
    let folder = fs::read_dir(repository("tests/programs/luau/native")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    let mains = paths.map(|path| if path.is_dir() { path.join("main.out") } else { path });
    let outputs = mains.filter(|path| path.extension() == Some("out".as_ref()) && path.exists());
    check_each(outputs, |output| {
        let expected = String::from_utf8_lossy(&fs::read(output).unwrap()).into_owned();
        assert_eq!(run_in_vm(&output.with_extension("luau")), (expected, None));
    });
}

#[test]
fn generated_programs_print_what_the_vm_prints() {
    check_each(seeds(4), |&seed| {
        agrees_with_the_vm(&generator::program(seed), seed as usize);
    });
}

/// These are past the sizes at which constructors, unions, scopes and inheritance are compiled another way.
#[test]
fn large_programs_print_what_the_vm_prints() {
    let list = |count, item: fn(usize) -> String| join((0..count).map(item));
    let lines = |count, line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    let programs = [
        format!(
            "local t = {{ {}, 'text', 0.5, size = 1, [2] = 'x', table.unpack({{ 1, 2 }}) }}
            print(t.size, table.concat(t, ' '))",
            list(300, |n| format!("zero + {n}"))
        ),
        format!(
            "local t = {{ {}, ['a' .. zero] = 1 }} for i = 0, 600 do print(t[i], t.a0) end",
            list(300, |n| format!("[zero + {}] = {n}", n * n % 601))
        ),
        format!(
            "for _, node in {{ {} }} do print(node.kind, node.v0, node.v70, node.v149) end",
            list(150, |n| format!("{{ kind = 'k{n}', v{n} = zero + {n} }}"))
        ),
        format!(
            "local x0 = zero {} print(x150, x3, (function() return x70 end)())",
            lines(150, |n| format!("local x{} = if x{n} > 3 then 1 else x{n} + 2\n", n + 1))
        ),
        format!(
            "local function extend(class, base) class.__index = class setmetatable(class, base) end
            local C0 = {{ first = 0 }} C0.__index = C0 {} print(C24.first, C24.f3(), C3.f23)",
            lines(24, |n| format!(
                "local C{0} = {{}} function C{0}.f{n}() return {n} end extend(C{0}, C{n})\n",
                n + 1
            ))
        ),
    ];
    check_each(programs.iter().enumerate(), |(index, program)| {
        agrees_with_the_vm(
            &format!("--!nocheck\nlocal zero = select('#', ...)\n{program}"),
            *index,
        );
    });
}

#[test]
fn an_endless_tail_call_overflows() {
    agrees_with_the_vm("local function f(n: number): number return f(n + 1) end print(f(1))", 0);
}

#[test]
fn a_queue_takes_memory_for_its_live_items_only() {
    let folder = Folder::new();
    let source = "local queue, head, sum = { 0 }, 2, 0
        for tail = 2, 1000000 do
            queue[tail] = tail
            if tail > 100 then sum += queue[head] queue[head] = nil head += 1 end
        end
        local count = 0
        for _ in queue do count += 1 end
        print(sum, count, queue[1], queue[head - 1], queue[head])";
    let path = folder.write("queue.luau", source);
    let ran = run_native(&path, targets()[0], &["--heap-stats"], "").exits(0).frees_everything();
    assert_eq!(ran.stdout, run_in_vm(&path).0);
    let peak: u64 = ran.stderr.split_once("peak_bytes=").unwrap().1.trim().parse().unwrap();
    assert!(peak < 200_000, "{peak} bytes");
}

#[test]
fn a_value_of_too_many_functions_is_refused() {
    let (folder, functions) = (Folder::new(), "function() end,".repeat(10_001));
    folder.write("many.luau", format!("--!nocheck\nprint(#{{ {functions} }})"));
    let said = folder.coil(&["build", "many.luau"]).exits(1).stderr;
    assert!(said.contains("more than 10000 functions") && said.contains("many.luau:2:"), "{said}");
}

/// Programs take turns on the targets.
fn agrees_with_the_vm(source: &str, turn: usize) {
    let folder = Folder::new();
    let path = folder.write("generated.luau", source);
    let (expected, error) = run_in_vm(&path);
    let ran = run_native(&path, targets()[turn % targets().len()], &["--heap-stats"], "");
    let mut lines = iter::zip(ran.stdout.lines(), expected.lines());
    let difference = lines.find(|(ours, theirs)| ours != theirs);
    assert!(ran.stdout == expected, "{source}\n{}\nours and theirs: {difference:?}", ran.stderr);
    match error {
        Some(message) => assert!(ran.exits(1).stderr.contains(&message), "{source}\n{message}"),
        None => drop(ran.exits(0).frees_everything()),
    }
}

/// What a program prints, and the message of the error that ends it, if one does.
fn run_in_vm(path: &Path) -> (String, Option<String>) {
    let (lua, printed) = (Lua::new(), Rc::new(RefCell::new(vec![])));
    let sink = printed.clone();
    let write = lua.create_function(move |_, texts: Variadic<LuaString>| {
        let texts: Vec<Vec<u8>> = texts.iter().map(|text| text.as_bytes().to_vec()).collect();
        sink.borrow_mut().extend(texts.join(&b'\t').into_iter().chain([b'\n']));
        Ok(())
    });
    let make_print = "local write = ...
        return function(...)
            local values = table.pack(...)
            for i = 1, values.n do values[i] = tostring(values[i]) end
            write(table.unpack(values, 1, values.n))
        end";
    let print: Function = lua.load(make_print).call(write.unwrap()).unwrap();
    lua.globals().set("print", print).unwrap();
    // `require` starts from the chunk's name, while messages should show just the file's.
    let is_module = path.file_stem() == Some("main".as_ref());
    let name = if is_module { path } else { path.file_name().unwrap().as_ref() };
    let chunk = lua.load(fs::read(path).unwrap()).set_name(format!("@{}", name.display()));
    let error = chunk.exec().err().map(|error| match error {
        mlua::Error::RuntimeError(text) => text.lines().next().unwrap().to_owned(),
        other => panic!("{other}"),
    });
    (String::from_utf8_lossy(&printed.take()).into_owned(), error)
}
