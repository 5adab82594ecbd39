//! S-expressions. A `;` starts a comment.

pub(crate) type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub(crate) enum Sexp {
    Atom(String),
    List(Vec<Sexp>),
}

pub(crate) fn parse(text: &str) -> Result<Vec<Sexp>> {
    let code: Vec<&str> = text.lines().filter_map(|line| line.split(';').next()).collect();
    let (mut items, mut outer) = (vec![], vec![]);
    for token in code.join(" ").replace('(', " ( ").replace(')', " ) ").split_whitespace() {
        match token {
            "(" => outer.push(std::mem::take(&mut items)),
            ")" => {
                let list =
                    std::mem::replace(&mut items, outer.pop().ok_or("a `)` closes nothing")?);
                items.push(Sexp::List(list));
            }
            atom => items.push(Sexp::Atom(atom.into())),
        }
    }
    if outer.is_empty() { Ok(items) } else { Err("a `(` is not closed".into()) }
}

/// The name that some items start with, and the rest of them.
pub(crate) fn head(items: &[Sexp]) -> Result<(&str, &[Sexp])> {
    let (first, rest) = items.split_first().ok_or("expected a name")?;
    Ok((first.atom()?, rest))
}

impl Sexp {
    pub(crate) fn atom(&self) -> Result<&str> {
        if let Self::Atom(atom) = self { Ok(atom) } else { Err("expected a name".into()) }
    }

    pub(crate) fn list(&self) -> Result<&[Sexp]> {
        if let Self::List(items) = self { Ok(items) } else { Err("expected a list".into()) }
    }

    /// `(name rest...)`.
    pub(crate) fn form(&self) -> Result<(&str, &[Sexp])> {
        head(self.list()?)
    }
}
