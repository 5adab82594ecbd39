//! Matches Lua's patterns, by backtracking.
//!
//! A pattern is a sequence of items. Most stand for one byte, and may have `*`, `+`, `-` or `?` after
//! them. It is read as the match goes, so a malformed part is only an error once it is reached.

use alloc::format;
use alloc::string::String;

pub(super) const MAX_CAPTURES: usize = 32;
const MAX_DEPTH: usize = 200;

/// Where a match ends, if there is one.
type Matched = Result<Option<usize>, String>;

#[derive(Clone, Copy)]
pub(super) enum Capture {
    Open(usize),
    Closed(usize, usize),
    /// `()`
    Position(usize),
}

/// The captures of a match. The first is the whole of it.
pub(super) struct Captures {
    pub all: [Capture; MAX_CAPTURES + 1],
    /// Without the first.
    pub count: usize,
}

/// What one byte may be.
#[derive(Clone, Copy)]
enum Single<'a> {
    Any,
    Byte(u8),
    /// `%a` and its like, by the letter.
    Class(u8),
    /// What is between `[` and `]`.
    Set(&'a [u8]),
}

struct Matcher<'a> {
    subject: &'a [u8],
    captures: &'a mut Captures,
}

/// Finds the first match that starts at one of these offsets.
pub(super) fn find(
    subject: &[u8],
    pattern: &[u8],
    starts: core::ops::RangeInclusive<usize>,
    captures: &mut Captures,
) -> Matched {
    let mut matcher = Matcher { subject, captures };
    // Most patterns need their first item, and then most starts can be ruled out quickly.
    let needed = match (pattern, Single::parse(pattern)) {
        ([] | [b'(' | b')' | b'$', ..] | [b'%', b'b' | b'f' | b'0'..=b'9', ..], _) => None,
        (_, Ok((_, [b'*' | b'?' | b'-', ..])) | Err(_)) => None,
        (_, Ok((single, _))) => Some(single),
    };
    for start in starts {
        if needed.is_some_and(|single| !matcher.has(start, single)) {
            continue;
        }
        matcher.captures.count = 0;
        if let Some(end) = matcher.rest(start, pattern, 1)? {
            matcher.captures.all[0] = Capture::Closed(start, end);
            return Ok(Some(start));
        }
    }
    Ok(None)
}

pub(super) const fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

impl Matcher<'_> {
    /// Matches all of a pattern at an offset.
    fn rest(&mut self, mut at: usize, mut pattern: &[u8], depth: usize) -> Matched {
        if depth > MAX_DEPTH {
            return Err("pattern too complex".into());
        }
        loop {
            let (next, rest) = match pattern {
                [] => return Ok(Some(at)),
                [b'(', b')', rest @ ..] => {
                    return self.open(Capture::Position(at), at, rest, depth);
                }
                [b'(', rest @ ..] => return self.open(Capture::Open(at), at, rest, depth),
                [b')', rest @ ..] => return self.close(at, rest, depth),
                [b'$'] => return Ok((at == self.subject.len()).then_some(at)),
                [b'%', b'b', open, close, rest @ ..] => (self.balanced(at, *open, *close), rest),
                [b'%', b'b', ..] => {
                    return Err("malformed pattern (missing arguments to '%b')".into());
                }
                [b'%', b'f', rest @ ..] => self.frontier(at, rest)?,
                [b'%', digit @ b'0'..=b'9', rest @ ..] => {
                    (self.again(at, usize::from(digit - b'0'))?, rest)
                }
                _ => match Single::parse(pattern)? {
                    (single, [how @ (b'*' | b'+' | b'-' | b'?'), rest @ ..])
                        if self.has(at, single) =>
                    {
                        return self.repeat(at, single, *how, rest, depth);
                    }
                    (_, [b'*' | b'-' | b'?', rest @ ..]) => (Some(at), rest),
                    (single, rest) => (self.has(at, single).then_some(at + 1), rest),
                },
            };
            let Some(next) = next else { return Ok(None) };
            (at, pattern) = (next, rest);
        }
    }

    fn has(&self, at: usize, single: Single<'_>) -> bool {
        self.subject.get(at).is_some_and(|&byte| single.admits(byte))
    }

    /// Tries the rest of the pattern after each number of repeats, the preferred first.
    fn repeat(
        &mut self,
        at: usize,
        single: Single<'_>,
        how: u8,
        rest: &[u8],
        depth: usize,
    ) -> Matched {
        let (least, most) = match how {
            b'-' => return self.repeat_lazily(at, single, rest, depth),
            b'?' => (0, 1),
            _ => (
                usize::from(how == b'+'),
                self.subject[at..].iter().take_while(|&&it| single.admits(it)).count(),
            ),
        };
        if rest.is_empty() && depth < MAX_DEPTH {
            return Ok(Some(at + most));
        }
        for count in (least..most + 1).rev() {
            if let Some(end) = self.rest(at + count, rest, depth + 1)? {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    fn repeat_lazily(
        &mut self,
        mut at: usize,
        single: Single<'_>,
        rest: &[u8],
        depth: usize,
    ) -> Matched {
        loop {
            match self.rest(at, rest, depth + 1)? {
                None if self.has(at, single) => at += 1,
                outcome => return Ok(outcome),
            }
        }
    }

    fn open(&mut self, capture: Capture, at: usize, rest: &[u8], depth: usize) -> Matched {
        self.captures.count += 1;
        *self.captures.all.get_mut(self.captures.count).ok_or("too many captures")? = capture;
        let end = self.rest(at, rest, depth + 1)?;
        self.captures.count -= usize::from(end.is_none());
        Ok(end)
    }

    fn close(&mut self, at: usize, rest: &[u8], depth: usize) -> Matched {
        let open = |index| {
            if let Capture::Open(start) = self.captures.all[index] {
                Some((index, start))
            } else {
                None
            }
        };
        let (index, start) =
            (1..=self.captures.count).rev().find_map(open).ok_or("invalid pattern capture")?;
        self.captures.all[index] = Capture::Closed(start, at);
        let end = self.rest(at, rest, depth + 1)?;
        if end.is_none() {
            self.captures.all[index] = Capture::Open(start);
        }
        Ok(end)
    }

    /// `%b()`
    fn balanced(&self, at: usize, open: u8, close: u8) -> Option<usize> {
        let (inner, mut depth) = (self.subject[at..].strip_prefix(&[open])?, 1);
        let length = inner.iter().position(|&byte| {
            depth += if byte == close { -1 } else { i64::from(byte == open) };
            depth == 0
        })?;
        Some(at + length + 2)
    }

    /// `%f[set]`, which matches nothing where the bytes begin to be of the set.
    fn frontier<'p>(
        &self,
        at: usize,
        pattern: &'p [u8],
    ) -> Result<(Option<usize>, &'p [u8]), String> {
        if pattern.first() != Some(&b'[') {
            return Err("missing '[' after '%f' in pattern".into());
        }
        let (set, rest) = Single::parse(pattern)?;
        let is_in = |at| set.admits(self.subject.get(at).copied().unwrap_or(0));
        Ok(((!is_in(at.wrapping_sub(1)) && is_in(at)).then_some(at), rest))
    }

    /// `%1`
    fn again(&self, at: usize, index: usize) -> Matched {
        match self.captures.all[..=self.captures.count].get(index).filter(|_| index > 0) {
            Some(&Capture::Closed(start, end)) => Ok(self.subject[at..]
                .starts_with(&self.subject[start..end])
                .then_some(at + end - start)),
            Some(Capture::Position(_)) => Ok(None),
            _ => Err(format!("invalid capture index %{index}")),
        }
    }
}

impl<'a> Single<'a> {
    /// The item that a pattern starts with, and the rest of the pattern.
    #[inline]
    fn parse(pattern: &'a [u8]) -> Result<(Self, &'a [u8]), &'static str> {
        match pattern {
            [b'.', rest @ ..] => Ok((Self::Any, rest)),
            [b'%', letter, rest @ ..] => Ok((Self::Class(*letter), rest)),
            [] | [b'%'] => Err("malformed pattern (ends with '%')"),
            [b'[', rest @ ..] => {
                // The first byte of a set is a member even if it is `]`.
                let mut end = usize::from(rest.first() == Some(&b'^'));
                loop {
                    end += 1 + usize::from(rest.get(end) == Some(&b'%'));
                    if *rest.get(end).ok_or("malformed pattern (missing ']')")? == b']' {
                        return Ok((Self::Set(&rest[..end]), &rest[end + 1..]));
                    }
                }
            }
            [byte, rest @ ..] => Ok((Self::Byte(*byte), rest)),
        }
    }

    #[inline(always)]
    fn admits(self, byte: u8) -> bool {
        match self {
            Self::Any => true,
            Self::Byte(wanted) => byte == wanted,
            Self::Class(letter) => is_of_class(byte, letter),
            Self::Set([b'^', members @ ..]) => !is_in_set(byte, members),
            Self::Set(members) => is_in_set(byte, members),
        }
    }
}

fn is_in_set(byte: u8, mut members: &[u8]) -> bool {
    loop {
        let (is_member, rest) = match members {
            [] => return false,
            [b'%', letter, rest @ ..] => (is_of_class(byte, *letter), rest),
            [low, b'-', high, rest @ ..] => ((*low..=*high).contains(&byte), rest),
            [member, rest @ ..] => (byte == *member, rest),
        };
        if is_member {
            return true;
        }
        members = rest;
    }
}

/// A capital letter stands for the opposite of its class, and any other byte for itself.
#[inline]
fn is_of_class(byte: u8, letter: u8) -> bool {
    let bit = 1 << (letter % 64);
    if letter / 64 == 1 { CLASSES[usize::from(byte)] & bit != 0 } else { byte == letter }
}

/// For each byte, bit `n` says whether it is of the class that the letter `64 + n` names.
static CLASSES: [u64; 256] = {
    let (mut classes, mut pair) = ([0; 256], 0);
    while pair < 256 * 64 {
        let (byte, bit) = (pair / 64, pair % 64);
        classes[byte] |= (is_named_by(byte as u8, 64 + bit as u8) as u64) << bit;
        pair += 1;
    }
    classes
};

const fn is_named_by(byte: u8, letter: u8) -> bool {
    let is_member = match letter.to_ascii_lowercase() {
        b'a' => byte.is_ascii_alphabetic(),
        b'c' => byte.is_ascii_control(),
        b'd' => byte.is_ascii_digit(),
        b'g' => byte.is_ascii_graphic(),
        b'l' => byte.is_ascii_lowercase(),
        b'p' => byte.is_ascii_punctuation(),
        b's' => is_space(byte),
        b'u' => byte.is_ascii_uppercase(),
        b'w' => byte.is_ascii_alphanumeric(),
        b'x' => byte.is_ascii_hexdigit(),
        b'z' => byte == 0,
        _ => return byte == letter,
    };
    is_member != letter.is_ascii_uppercase()
}
