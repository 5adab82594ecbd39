//! Writes random Luau programs that always end, and whose output the language defines.
//!
//! Each variable has a sort, so that most operations make sense. A few take a value of another sort
//! or a missing item, and the `pcall` around each scenario shows the error. Tables only ever hold
//! values of simpler sorts, so there are no cycles and everything must be freed.

use std::fmt::Write;

use fastrand::Rng;

const PRELUDE: &str = r#"--!nocheck
local Box = {}
Box.__index = Box
function Box.new(value) local self = setmetatable({}, Box) self.value = value return self end
function Box:scaled(by) return Box.new(self.value * by) end
function Box.__add(a, b) return Box.new(a.value + b.value) end
function Box.__tostring(self) return `Box({self.value})` end
local function area(shape)
	if shape.kind == "square" then return shape.side * shape.side
	elseif shape.kind == "pair" then return area(shape.first) + area(shape.second)
	else return #shape.label end
end
local function several(n, ...) if n > 1 then return ... elseif n > 0 then return n, ... end end
local function digest(map)
	local parts = {}
	for key, value in map do table.insert(parts, `{key}={value}`) end
	table.sort(parts)
	return table.concat(parts, ",")
end
"#;

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Number,
    Text,
    Truth,
    /// A number, a string, a boolean or `nil`.
    Mixed,
    /// An array of numbers without holes.
    List,
    /// From numbers and strings to mixed values. Its length is never asked for.
    Map,
    Shape,
    Box,
    /// From a number to a number.
    Function,
}

/// In a template, `$` and one of these letters stands for an expression of that sort, and `@` and
/// the letter for a variable.
const SORTS: [(char, Sort); 9] = [
    ('n', Sort::Number),
    ('s', Sort::Text),
    ('t', Sort::Truth),
    ('m', Sort::Mixed),
    ('l', Sort::List),
    ('d', Sort::Map),
    ('h', Sort::Shape),
    ('b', Sort::Box),
    ('f', Sort::Function),
];

/// The templates of a sort: those without operands, and the rest.
#[rustfmt::skip]
fn templates(sort: Sort) -> (&'static [&'static str], &'static [&'static str]) {
    match sort {
        Sort::Number => (&["0", "1", "2", "3", "-1", "-7", "255", "0.5", "1e9", "4294967296"], &[
            "($n + $n)", "($n - $n)", "($n * $n)", "($n / 4)", "($n // 3)", "($n % 5)", "($n // 2)", "($n % 8)",
            "(- $n)", "#$s", "#$l", "($l[$n] or 0)", "$l[1]", "math.floor($n)", "math.abs($n)", "math.min($n, $n)",
            "math.max($n, $n, $n)", "bit32.bxor($n % 1e9, #$s)", "bit32.lshift(#$s, $n % 40)", "area($h)", "$b.value",
            "$f($n)", "(tonumber($m) or 1)", "select('#', several($n, $m, $m))", "(if $t then $n else $n)",
            "($s:byte(2) or 0)", "(table.remove(@l) or 0)", "($t and $n or $n)",
        ]),
        Sort::Text => (&["('')", "('a')", "('b')", "('12')", "('two words')"], &[
            "($s .. $s):sub(1, 20)", "($s .. $n):sub(-9)", "tostring($m)", "type($m)", "$s:upper()", "$h.kind", "tostring($b)",
            "$s:sub($n % 4, $n % 9 - 4)", "($s:match('%a+') or '')", "($s:gsub('%d', '#'))", "(if $t then $s else $s)",
            "table.concat($l, ' '):sub(1, 20)", "string.format('%4.4s|%*', $s, $m):sub(1, 20)",
        ]),
        Sort::Truth => (&["true", "false"], &[
            "($n < $n)", "($n >= $n)", "($n == $n)", "($s < $s)", "($m == $m)", "($m ~= nil)", "(not $m)", "($t and $t)",
            "($t or $t)", "($l == $l)", "($h == $h)", "(type(@m) == 'number' and @m > 1)", "(@h.kind == 'pair')",
        ]),
        Sort::Mixed => (&["nil", "false", "4", "2.5", "'a'"], &[
            "$n", "$s", "$t", "$l[$n]", "$d[$s]", "$d[$n]", "$d.a", "$h.side", "($m or $m)", "($m and $m)",
            "(several($n, $m))", "(if $t then $m else $m)", "(select(2, pcall(function() return $m + 1 end)))",
        ]),
        Sort::List => (&["({})", "({ 1, 2, 3 })", "({ 0.25 })"], &[
            "({ $n, $n })", "table.clone($l)", "({ several($n, $n, $n) })", "table.create(2, $n)", "(if $t then $l else $l)",
        ]),
        Sort::Map => (&["({})", "({ a = 1, b = 'x' })"], &["({ [$s] = $m })", "table.clone($d)", "(if $t then $d else $d)"]),
        Sort::Shape => (&["({ kind = 'square', side = 2 })", "({ kind = 'label', label = 'abc' })"], &[
            "({ kind = 'square', side = $n })", "({ kind = 'label', label = $s })", "(if $t then $h else $h)",
            "({ kind = 'pair', first = $h.first or { kind = 'square', side = 1 }, second = { kind = 'label', label = $s } })",
        ]),
        Sort::Box => (&["Box.new(1)"], &["Box.new($n)", "$b:scaled($n)", "($b + $b)"]),
        Sort::Function => (&["math.sign", "(function(x) return x + 1 end)"], &[
            "(function(x) return x * @n end)", "(function(x) @n += 1 return @n - x end)", "(if $t then $f else $f)",
        ]),
    }
}

/// `{}` stands for a block.
#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "@n = $n", "@n += $n", "@n += 1", "@s = $s", "@m = $m", "@m = $m", "@t = $t", "@l = $l", "@h = $h", "@b = $b", "@f = $f",
    "@n, @m = $n, $m", "table.insert(@l, $n + 0)", "do local list, item = @l, $n + 0 list[#list + 1] = item end",
    "do local list = @l if #list > 1 then list[1], list[2] = list[2], list[1] end end",
    "@d[$s] = $m", "@d[$n % 16] = $m", "@d.b = $m", "@b.value = $n", "print($n, $m, $s)", "print(several($n, $m, $t))",
    "print(digest($d), $b)", "if $t then {} else {} end", "if @m then {} elseif $t then {} end",
    "for i = 1, #$s % 4 do @n += i {} end", "for i = 3, 1, -1 do if $t then continue end @m = i {} end",
    "for _, item in table.move($l, 1, 3, 1, {}) do @n = item if $t then break end {} end",
    "do local left = 3 while left > 0 and $t do left -= 1 {} end end", "print(pcall(function() {} return $m end))",
];

struct Generator {
    random: Rng,
    variables: Vec<(String, Sort)>,
    declared: usize,
}

pub(super) fn program(seed: u64) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), variables: vec![], declared: 0 };
    let mut text = PRELUDE.to_owned();
    for (_, sort) in SORTS {
        text += &generator.declaration(sort, 0);
    }
    for _ in 0..3 {
        let _ = writeln!(text, "print(pcall(function()\n{}end))", generator.block(2, 8));
    }
    text + &generator.report(0)
}

impl Generator {
    fn block(&mut self, depth: usize, length: usize) -> String {
        let (outer, mut text) = (self.variables.len(), String::new());
        for _ in 0..length {
            let template = self.random.choice(STATEMENTS).unwrap();
            if self.random.u8(..4) == 0 || depth == 0 && template.contains(" {} ") {
                let sort = self.random.choice(SORTS).unwrap().1;
                text += &self.declaration(sort, 2);
            } else {
                let mut parts = template.split(" {} ");
                text += &self.fill(parts.next().unwrap(), 2);
                for part in parts {
                    let _ = write!(text, "\n{}{}", self.block(depth - 1, 3), self.fill(part, 2));
                }
                text += ";\n";
            }
        }
        text += &self.report(outer);
        self.variables.truncate(outer);
        text
    }

    fn declaration(&mut self, sort: Sort, depth: usize) -> String {
        let (name, value) = (format!("v{}", self.declared), self.expression(sort, depth));
        self.declared += 1;
        self.variables.push((name.clone(), sort));
        format!("local {name} = {value};\n")
    }

    /// Prints the variables from the one at `first` on.
    fn report(&self, first: usize) -> String {
        let shown = |(name, sort): &(String, Sort)| match sort {
            Sort::List | Sort::Map => format!("digest({name})"),
            Sort::Shape => format!("area({name})"),
            Sort::Function => format!("{name}(2)"),
            _ => name.clone(),
        };
        format!(
            "print({});\n",
            self.variables[first..].iter().map(shown).collect::<Vec<_>>().join(", ")
        )
    }

    fn expression(&mut self, sort: Sort, depth: usize) -> String {
        let (leaves, compounds) = templates(sort);
        if depth > 0 && self.random.u8(..4) > 0 {
            let template = self.random.choice(compounds).unwrap();
            return self.fill(template, depth - 1);
        }
        let variable = self.variable(sort).filter(|_| self.random.u8(..3) > 0);
        variable.unwrap_or_else(|| self.random.choice(leaves).unwrap().to_string())
    }

    /// The newest variable of a sort is the likeliest, since a local is narrowed where a captured one is not.
    fn variable(&mut self, sort: Sort) -> Option<String> {
        let candidates: Vec<_> =
            self.variables.iter().filter(|variable| variable.1 == sort).collect();
        let chosen =
            if self.random.bool() { candidates.last() } else { self.random.choice(&candidates) };
        chosen.map(|variable| variable.0.clone())
    }

    /// Within one template, each `@x` is the same variable.
    fn fill(&mut self, template: &str, depth: usize) -> String {
        let variables = SORTS.map(|(_, sort)| self.variable(sort));
        let (mut text, mut characters) = (String::new(), template.chars());
        while let Some(character) = characters.next() {
            let mut sort = || {
                let letter = characters.next();
                SORTS.iter().position(|sort| Some(sort.0) == letter).unwrap()
            };
            match character {
                '$' => text += &self.expression(SORTS[sort()].1, depth),
                '@' => text += variables[sort()].as_ref().unwrap(),
                _ => text.push(character),
            }
        }
        text
    }
}
