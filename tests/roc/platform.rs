//! The built-in Roc platform, as a program sees the world outside it.

use std::fs;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::support::{Folder, on_target, run, targets};

const PROGRAM: &str = r#"app [main!] { pf: platform "basic-cli" }

import pf.Arg
import pf.Dir
import pf.Env
import pf.File
import pf.Path
import pf.Sleep
import pf.Stderr
import pf.Stdin
import pf.Stdout
import pf.Utc

show! = |value| Stdout.line!(Inspect.to_str(value))

main! = |args|
    when List.map(List.drop_first(args, 1), Arg.display) is
        ["files"] ->
            File.write_utf8!("a longer text", "é.txt")?
            File.write_utf8!(Str.repeat("né\n", 30_000), "é.txt")?
            File.rename!("é.txt", "kept")?
            show!(Str.count_utf8_bytes(File.read_utf8!("kept")?))?
            File.write_bytes!([1, '\n', 0xFF], "bad")?
            reader = File.open_reader!("bad")?
            show!(List.map_try!([1, 2, 3, 4], |_| File.read_line!(reader))?)?
            show!(List.map([File.read_utf8!("bad"), File.read_utf8!("é.txt"), File.read_utf8!(".")], Result.is_ok))?
            File.delete!("bad")?
            show!([File.read_bytes!("bad"), File.read_bytes!("."), File.read_bytes!("a\u(0)")])?
            show!([File.exists!("bad"), File.is_file!("kept"), File.is_dir!("."), File.is_sym_link!("link")])?
            show!(Path.with_extension(Path.from_str("a.b/c"), "d"))

        ["folders"] ->
            Dir.create_all!("a/b/c/")?
            Dir.create_all!("a/b")?
            File.write_utf8!("né", "a/B")?
            show!((Dir.list!("a"), Dir.list!("a/b/"), File.size_in_bytes!("a/B")))?
            show!([Dir.create!("a"), Dir.create_all!("a/B"), Dir.delete_empty!("a/b/c"), Dir.delete_all!("a"), Dir.delete_all!("a")])

        ["all"] -> Stdout.write!(Dict.get(Env.dict!({}), "GREETING")?)
        ["input"] ->
            show!([Stdin.line!({}), Stdin.line!({})])?
            Stdout.write_bytes!(Stdin.read_to_end!({})?)?
            show!(Stdin.line!({}))

        ["time"] ->
            dates = List.map([-1, 951_827_696_000, 4_107_542_400_000], |n| Utc.to_iso_8601(Utc.from_millis_since_epoch(n)))
            Stderr.line!(Str.join_with(dates, " "))?
            Sleep.millis!(20)
            Stdout.write!(Num.to_str(Utc.to_millis_since_epoch(Utc.now!({}))))

        ["var", name] -> Stdout.write!(Env.var!(name)?)
        other -> Err(Exit(Num.to_i32(List.len(other)), Str.join_with(other, "+")))
"#;

const FILES: &str = r#"120000
[[1, 10], [255], [], []]
[Bool.false, Bool.false, Bool.false]
[(Err (FileReadErr "bad" NotFound)), (Err (FileReadErr "." (Other "Is a directory (os error 21)"))), (Err (FileReadErr "a<nul>" (Other "Invalid argument (os error 22)")))]
[(Ok Bool.false), (Ok Bool.true), (Ok Bool.true), (Ok Bool.true)]
"a.b/c.d"
"#;

const FOLDERS: &str = r#"((Ok ["a/B", "a/b", "a/link"]), (Ok ["a/b/c"]), (Ok 3))
[(Err (DirErr AlreadyExists)), (Err (DirErr AlreadyExists)), (Ok {}), (Ok {}), (Err (DirErr NotFound))]
"#;

#[test]
fn the_url_decides_whether_a_missing_variable_is_named() {
    for (version, pattern) in [("0.19.0", "VarNotFound"), ("0.20.0", "VarNotFound(_)")] {
        let folder = Folder::new();
        let source = format!(
            r#"app [main!] {{ pf: platform "https://example.com/basic-cli/releases/download/{version}/a.tar.br" }}
import pf.Env
main! = |_| Env.var!("NO SUCH") |> Result.map_ok(|_| {{}}) |> Result.map_err(|{pattern}| Exit(7, ""))
"#
        );
        folder.write("main.roc", source);
        folder.coil(&["run", "main.roc"]).exits(7);
    }
}

#[test]
fn files_input_environment_clock_and_exit_status() {
    for &target in targets() {
        let folder = Folder::new();
        folder.write("main.roc", PROGRAM);
        folder.coil(&["build", "main.roc", "-o", "main", "--target", &target.to_string()]).exits(0);
        let start = |args: &[&str], stdin| {
            let mut program = on_target(target, folder.path("main"));
            run(program.args(args).current_dir(folder.path(".")).env("GREETING", "héllo"), stdin)
        };

        std::os::unix::fs::symlink("nowhere", folder.path("link")).unwrap();
        assert_eq!(start(&["files"], "").exits(0).stdout.replace('\0', "<nul>"), FILES);
        assert_eq!(fs::read_to_string(folder.path("kept")).unwrap(), "né\n".repeat(30_000));

        // Deleting `a` must not follow the link in it.
        fs::create_dir(folder.path("a")).unwrap();
        std::os::unix::fs::symlink(folder.path("safe"), folder.path("a/link")).unwrap();
        fs::create_dir_all(folder.path("safe/inside")).unwrap();
        assert_eq!(start(&["folders"], "").exits(0).stdout, FOLDERS);
        assert!(folder.path("safe/inside").exists() && !folder.path("a").exists());

        let lines = start(&["input"], "one\r\n\nthe\nrest ").exits(0).stdout;
        assert_eq!(lines, "[(Ok \"one\"), (Ok \"\")]\nthe\nrest (Err EndOfFile)\n");

        let now = || SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_millis();
        let (before, time) = (now(), start(&["time"], "").exits(0));
        assert!((before + 20..=now()).contains(&time.stdout.parse().unwrap()));
        assert_eq!(time.stderr, "1969-12-31T23:59:59Z 2000-02-29T12:34:56Z 2100-03-01T00:00:00Z\n");

        assert_eq!(start(&["var", "GREETING"], "").exits(0).stdout, "héllo");
        assert_eq!(start(&["all"], "").exits(0).stdout, "héllo");
        let unset = start(&["var", "NO SUCH"], "").exits(1).stderr;
        assert_eq!(unset, "Program exited with error: (VarNotFound \"NO SUCH\")\n");
        assert_eq!(start(&["a b", "", "é"], "").exits(3).stderr, "a b++é\n");
        assert_eq!(start(&[], "").exits(0).stderr, "");
    }
}
