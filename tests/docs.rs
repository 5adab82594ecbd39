//! What the README and the docs show is run, and what they link to exists.

use std::fs;

use crate::support::{Folder, coil, repository, run};

fn pages() -> Vec<(std::path::PathBuf, String)> {
    let docs = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths =
        docs.filter(|path| path.extension().unwrap() == "md").chain([repository("README.md")]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The fenced blocks of a page that are in this language.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(repository(page)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_owned()))
        .collect()
}

#[test]
fn the_two_types_of_the_readme_are_one() {
    let folder = Folder::new();
    folder.write("Rec.roc", format!("module [same]\n\n{}", blocks("README.md", "roc")[0]));
    assert_eq!(folder.coil(&["check", "Rec.roc"]).exits(0).stderr, "");
    folder.coil(&["equiv", "Rec.roc", "{ from1 : Rec1 }", "Rec2"]).exits(0);
    folder.coil(&["equiv", "Rec.roc", "Rec1", "Rec2"]).exits(1);
}

#[test]
fn the_first_command_of_the_readme_runs() {
    let script = &blocks("README.md", "sh")[0];
    let args = script.lines().next().unwrap().strip_prefix("cargo run --release -- ").unwrap();
    let ran = run(coil().args(args.split(' ')).current_dir(repository("")), "").exits(0);
    assert!(ran.stdout.ends_with("adds up to 6\n"), "{}", ran.stdout);
}

#[test]
fn every_link_leads_somewhere() {
    for (path, text) in pages() {
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{} links to {link}", path.display());
            let is_it = |line: &str| {
                line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-") == heading
            };
            assert!(
                heading.is_empty() || fs::read_to_string(target).unwrap().lines().any(is_it),
                "{} links to {link}",
                path.display()
            );
        }
    }
}
