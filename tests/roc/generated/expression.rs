//! Random expressions of a given type, each on one line.

use super::code::{Allowance, Generator};
use super::types::{BOOL, I64, STR, Shape, Ty, has_equality, tag};
use crate::support::join;

impl Generator {
    pub(super) fn expression(&mut self, ty: Ty, depth: u8) -> String {
        let Some(less) = depth.checked_sub(1) else {
            return self.variable(ty).unwrap_or_else(|| self.construct(ty, 0));
        };
        let chosen = match self.random.u8(..16) {
            0..3 => self.variable(ty),
            3..7 => self.call(ty, less),
            7..9 => self.take_apart(ty, less),
            9 => Some(format!(
                "(if {} then {} else {})",
                self.expression(BOOL, less),
                self.expression(ty, less),
                self.expression(ty, less)
            )),
            10 if self.allowance.loops => Some(format!(
                "twice({}, {})",
                self.expression(ty, less),
                self.lambda(&[ty], ty, less)
            )),
            10..14 => self.operate(ty, less),
            _ => None,
        };
        chosen.unwrap_or_else(|| self.construct(ty, depth))
    }

    /// Recent variables are likelier, so that many have one use and can change in place.
    pub(super) fn variable(&mut self, ty: Ty) -> Option<String> {
        let names: Vec<&String> =
            self.scope.iter().filter(|entry| entry.1 == ty).map(|entry| &entry.0).collect();
        let count = names.len().max(1);
        names
            .get(self.random.usize(..count).max(self.random.usize(..count)))
            .map(|name| name.to_string())
    }

    fn construct(&mut self, ty: Ty, depth: u8) -> String {
        let less = depth.saturating_sub(1);
        let die = format!("die(noise, {})", self.random.u16(..));
        let is_known = self.random.u8(..4) == 0;
        match self.shapes[ty].clone() {
            Shape::Int(name) if !is_known => format!("Num.to_{}({die})", name.to_lowercase()),
            Shape::Bool if !is_known => format!("({die} < 4)"),
            Shape::Str if !is_known => format!("\"text ${{Num.to_str({die})}}\""),
            Shape::Int(name) if self.random.u8(..4) == 0 => {
                format!("Num.max_{}", name.to_lowercase())
            }
            Shape::Int(name) => format!("{}{}", self.random.u8(..9), name.to_lowercase()),
            Shape::Float => format!("{}.25f64", self.random.u8(..9)),
            Shape::Bool => format!("Bool.{}", self.random.bool()),
            Shape::Str => format!("\"{}\"", &"some words of text"[..self.random.usize(..18)]),
            Shape::List(item) => {
                let count = if depth == 0 { 0 } else { self.random.u8(..4) };
                format!("[{}]", join((0..count).map(|_| self.expression(item, less))))
            }
            Shape::Box(content) => format!("Box.box({})", self.expression(content, less)),
            Shape::Tuple(items) => {
                format!("({})", join(items.into_iter().map(|item| self.expression(item, less))))
            }
            Shape::Record(fields) => {
                let field = |(at, field)| format!("f{at}: {}", self.expression(field, less));
                format!("{{ {} }}", join(fields.into_iter().enumerate().map(field)))
            }
            Shape::Union(tags) => {
                let at = if depth == 0 {
                    0
                } else {
                    self.random.usize(..tags.len()).max(self.random.usize(..2))
                };
                tag(ty, at, tags[at].iter().map(|&field| self.expression(field, less)).collect())
            }
            Shape::Function(param, result) => self.lambda(&[param], result, depth.min(2)),
        }
    }

    fn lambda(&mut self, params: &[Ty], result: Ty, depth: u8) -> String {
        let outer = std::mem::replace(
            &mut self.allowance,
            Allowance { closure_calls: 1, ..Allowance::default() },
        );
        self.allowance.closure_calls = outer.closure_calls.min(1);
        let text = self.scoped(|this| {
            let names = join(params.iter().map(|&param| this.bind(param)));
            format!("(|{names}| {})", this.expression(result, depth))
        });
        self.allowance = outer;
        text
    }

    fn call(&mut self, ty: Ty, depth: u8) -> Option<String> {
        let fitting = (0..self.functions.len()).filter(|&number| self.functions[number].1 == ty);
        let number = self.random.choice(fitting.collect::<Vec<_>>())?;
        self.allowance.calls = self.allowance.calls.checked_sub(1)?;
        let (params, salt) = (self.functions[number].0.clone(), self.random.u8(..));
        Some(format!(
            "f{number}(fuel - 1, mix(noise, {salt}), {})",
            join(params.into_iter().map(|param| self.expression(param, depth)))
        ))
    }

    /// Gets a `ty` out of some variable.
    fn take_apart(&mut self, ty: Ty, depth: u8) -> Option<String> {
        let gives = |shape: &Shape| match shape {
            Shape::Record(parts) | Shape::Tuple(parts) => parts.contains(&ty),
            Shape::List(part) | Shape::Box(part) | Shape::Function(_, part) => *part == ty,
            _ => false,
        };
        let holders = self.scope.iter().filter(|entry| gives(&self.shapes[entry.1]));
        let (name, holder) = self.random.choice(holders.cloned().collect::<Vec<_>>())?;
        Some(match self.shapes[holder].clone() {
            Shape::Record(fields) => {
                format!("{name}.f{}", fields.iter().position(|&field| field == ty)?)
            }
            Shape::Tuple(items) => {
                format!("{name}.{}", items.iter().rposition(|&item| item == ty)?)
            }
            Shape::Box(_) => format!("Box.unbox({name})"),
            Shape::Function(param, _) => {
                self.allowance.closure_calls = self.allowance.closure_calls.checked_sub(1)?;
                format!("{name}({})", self.expression(param, depth))
            }
            _ => format!(
                "(List.get({name}, {}) ?? {})",
                self.random.u8(..3),
                self.expression(ty, depth)
            ),
        })
    }

    fn operate(&mut self, ty: Ty, depth: u8) -> Option<String> {
        let (other, choice) = (self.any_type(), self.random.usize(..120));
        let mut operand = |ty| self.expression(ty, depth);
        let pick = |options: &[&'static str]| options[choice % options.len()];
        Some(match ty {
            BOOL if choice < 50 => {
                format!("({} {} {})", operand(I64), pick(&["<", ">=", "==", "!="]), operand(I64))
            }
            BOOL if choice < 70 => {
                format!("({} {} {})", operand(BOOL), pick(&["and", "or"]), operand(BOOL))
            }
            BOOL => {
                let (a, b) = (operand(other), operand(other));
                has_equality(&self.shapes, other).then(|| format!("({a} == {b})"))?
            }
            STR if choice < 40 => format!("Num.to_str({})", operand(I64)),
            STR => format!("clip(Str.concat({}, {}))", operand(STR), operand(STR)),
            I64 if choice < 30 => {
                let value = operand(other);
                self.allowance.loops.then(|| format!("digest{other}({value}, 3)"))?
            }
            _ => match self.shapes[ty].clone() {
                Shape::Int(_) if choice >= 112 => format!(
                    "({} {} {})",
                    self.expression(ty, depth),
                    pick(&["+", "-", "*", "//"]),
                    self.expression(ty, depth)
                ),
                Shape::Int(_) if choice >= 100 => format!(
                    "({} {} {})",
                    self.expression(ty, depth),
                    pick(&["%", "//"]),
                    self.random.u8(1..20)
                ),
                Shape::Int(_) => {
                    let function = pick(&[
                        "add_wrap",
                        "sub_wrap",
                        "mul_wrap",
                        "bitwise_xor",
                        "add_saturated",
                        "min",
                    ]);
                    format!(
                        "Num.{function}({}, {})",
                        self.expression(ty, depth),
                        self.expression(ty, depth)
                    )
                }
                Shape::Float => format!(
                    "({} {} {})",
                    self.expression(ty, depth),
                    pick(&["+", "-", "*", "/"]),
                    self.expression(ty, depth)
                ),
                Shape::Record(fields) => {
                    let at = choice % fields.len();
                    format!(
                        "{{ {} & f{at}: {} }}",
                        self.variable(ty)?,
                        self.expression(fields[at], depth)
                    )
                }
                Shape::List(item) => self.on_list(ty, item, depth),
                _ => self.fold(ty, depth)?,
            },
        })
    }

    fn on_list(&mut self, ty: Ty, item: Ty, depth: u8) -> String {
        let (list, index) = (self.expression(ty, depth), self.random.u8(..3));
        match self.random.u8(..if self.allowance.loops { 11 } else { 7 }) {
            0 | 1 => {
                format!("List.take_last(List.append({list}, {}), 6)", self.expression(item, depth))
            }
            2 => format!("List.take_first(List.concat({list}, {}), 6)", self.expression(ty, depth)),
            3 => format!("List.set({list}, {index}, {})", self.expression(item, depth)),
            4 => format!("List.drop_first({list}, {index})"),
            5 => format!("List.swap({list}, 0, {index})"),
            6 => format!("List.reverse({list})"),
            7 => format!("List.keep_if({list}, {})", self.lambda(&[item], BOOL, depth)),
            8 => format!("List.update({list}, {index}, {})", self.lambda(&[item], item, depth)),
            _ => format!("List.map({list}, {})", self.lambda(&[item], item, depth)),
        }
    }

    fn fold(&mut self, ty: Ty, depth: u8) -> Option<String> {
        let item_of =
            |shape: &Shape| if let Shape::List(item) = shape { Some(*item) } else { None };
        let lists = self
            .shapes
            .iter()
            .enumerate()
            .filter_map(|(list, shape)| Some((list, item_of(shape)?)));
        let (list, item) =
            self.random.choice(lists.collect::<Vec<_>>()).filter(|_| self.allowance.loops)?;
        let (list, start) = (self.expression(list, depth), self.expression(ty, depth));
        Some(format!("List.walk({list}, {start}, {})", self.lambda(&[ty, item], ty, depth)))
    }
}
