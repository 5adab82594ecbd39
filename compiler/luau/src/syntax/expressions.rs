//! Expressions, by precedence climbing, and function bodies.

use coil_source::{Diagnostic, Span};
use coil_types::Name;

use super::lexer::Kind;
use super::{Parser, Result, error};
use crate::ast::{
    BinaryOp, Expr, ExprId, ExprKind, FunctionId, Ident, TableItem, TypeArg, UnaryOp,
};

const UNARY_POWER: u8 = 8;

/// An operator, and how tightly it binds what is to its left and to its right.
pub(super) fn binary_operator(text: &str) -> Option<(BinaryOp, u8, u8)> {
    Some(match text {
        "or" => (BinaryOp::Or, 1, 1),
        "and" => (BinaryOp::And, 2, 2),
        "==" => (BinaryOp::Equal, 3, 3),
        "~=" => (BinaryOp::NotEqual, 3, 3),
        "<" => (BinaryOp::Less, 3, 3),
        "<=" => (BinaryOp::LessOrEqual, 3, 3),
        ">" => (BinaryOp::Greater, 3, 3),
        ">=" => (BinaryOp::GreaterOrEqual, 3, 3),
        ".." => (BinaryOp::Concat, 5, 4),
        "+" => (BinaryOp::Add, 6, 6),
        "-" => (BinaryOp::Subtract, 6, 6),
        "*" => (BinaryOp::Multiply, 7, 7),
        "/" => (BinaryOp::Divide, 7, 7),
        "//" => (BinaryOp::FloorDivide, 7, 7),
        "%" => (BinaryOp::Modulo, 7, 7),
        "^" => (BinaryOp::Power, 10, 9),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<ExprId> {
        self.operators(0)
    }

    /// Adds an expression that runs from `start` through the last token taken.
    pub(super) fn add_expression(&mut self, start: Span, kind: ExprKind) -> ExprId {
        self.ast.exprs.alloc(Expr { span: self.since(start), kind })
    }

    /// A name or an expression in parentheses, with the fields and calls after it.
    pub(super) fn suffixed(&mut self) -> Result<ExprId> {
        let start = self.here();
        let mut kind = if self.eat("(") {
            let inner = self.expression()?;
            self.close(")", start)?;
            ExprKind::Group(inner)
        } else if self.peek() == Kind::Name {
            let name = self.ident()?.name;
            self.variable(name)
        } else {
            return Err(self.unexpected("an expression"));
        };
        loop {
            let is_require = matches!(kind, ExprKind::Require { .. });
            let object = self.add_expression(start, kind);
            if is_require {
                self.requires.push(object);
            }
            let Some(suffix) = self.suffix(object)? else { return Ok(object) };
            self.deepen()?;
            kind = suffix;
        }
    }

    pub(super) fn arguments(&mut self) -> Result<Vec<ExprId>> {
        let opener = self.here();
        if self.at("{") || matches!(self.peek(), Kind::String | Kind::LongString) {
            return Ok(vec![self.nested(Self::simple)?]);
        }
        let gap = self.since(Span { start: 0, ..opener }).end as usize..opener.start as usize;
        if self.at("(") && self.text[gap].contains('\n') {
            let message = "this could be the arguments of a call or the start of a statement";
            let help = "move it to the line above, or put `;` before it";
            return Err(Box::new(Diagnostic::error(opener, message).help(help)));
        }
        self.expect("(")?;
        let args = if self.at(")") { vec![] } else { self.separated(Self::expression)? };
        self.close(")", opener)?;
        Ok(args)
    }

    /// What follows the name of a function, through its `end`.
    pub(super) fn function_body(
        &mut self,
        start: Span,
        name: Option<Name>,
        is_method: bool,
    ) -> Result<FunctionId> {
        self.in_new_function(start, |parser, id| {
            parser.ast.functions[id].name = name;
            parser.ast.functions[id].is_method = is_method;
            parser.ast.functions[id].generics = parser.generics(false)?;
            parser.parameters(id)?;
            if parser.eat(":") {
                parser.ast.functions[id].result_annotation = Some(parser.results()?);
            }
            parser.ast.functions[id].body = parser.block()?;
            parser.close("end", start).map(drop)
        })
    }

    fn parameters(&mut self, id: FunctionId) -> Result<()> {
        let opener = self.expect("(")?;
        let mut params = vec![];
        if self.ast[id].is_method {
            let name = Ident { name: self.intern("self"), span: opener };
            params.push(self.new_local(name, None));
        }
        let mut more = !self.at(")");
        while more {
            if self.eat("...") {
                self.ast.functions[id].is_variadic = true;
                let annotation = self.eat(":").then(|| self.variadic_annotation()).transpose()?;
                self.ast.functions[id].variadic_annotation = annotation;
                break;
            }
            params.push(self.binding()?);
            more = self.eat(",");
        }
        self.close(")", opener)?;
        self.declare(&params);
        self.ast.functions[id].params = params;
        Ok(())
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn operators(&mut self, floor: u8) -> Result<ExprId> {
        self.nested(|parser| {
            let start = parser.here();
            let mut left = parser.operand()?;
            while let Some((op, left_power, right_power)) = binary_operator(parser.text_ahead(0))
                && left_power > floor
            {
                parser.deepen()?;
                parser.advance();
                let right = parser.operators(right_power)?;
                left = parser.add_expression(start, ExprKind::Binary { op, left, right });
            }
            Ok(left)
        })
    }

    fn operand(&mut self) -> Result<ExprId> {
        let start = self.here();
        let op = match self.text_ahead(0) {
            "-" => UnaryOp::Negate,
            "not" => UnaryOp::Not,
            "#" => UnaryOp::Length,
            _ => {
                let value = self.simple()?;
                if !self.eat("::") {
                    return Ok(value);
                }
                let ty = self.ty()?;
                return Ok(self.add_expression(start, ExprKind::Cast { value, ty }));
            }
        };
        self.advance();
        let operand = self.operators(UNARY_POWER)?;
        Ok(self.add_expression(start, ExprKind::Unary { op, operand }))
    }

    fn simple(&mut self) -> Result<ExprId> {
        let start = self.here();
        let kind = match (self.peek(), self.text_ahead(0)) {
            (Kind::Number, _) => ExprKind::Number(self.number()?),
            (Kind::String | Kind::LongString | Kind::TextWhole, _) => {
                ExprKind::String(self.string()?)
            }
            (Kind::TextStart, _) => self.interpolation()?,
            (_, "{") => self.table()?,
            (_, "if") => self.if_expression()?,
            (_, "function" | "@") => {
                self.attributes()?;
                self.expect("function")?;
                ExprKind::Function(self.function_body(start, None, false)?)
            }
            _ if self.eat("nil") => ExprKind::Nil,
            _ if self.eat("true") => ExprKind::Bool(true),
            _ if self.eat("false") => ExprKind::Bool(false),
            _ if self.eat("...") => {
                let function = self.function();
                if !self.ast[function].is_variadic {
                    return error(start, "`...` is not a parameter of this function");
                }
                ExprKind::Varargs
            }
            _ => return self.suffixed(),
        };
        Ok(self.add_expression(start, kind))
    }

    fn suffix(&mut self, object: ExprId) -> Result<Option<ExprKind>> {
        let opener = self.here();
        Ok(Some(if self.eat(".") {
            ExprKind::Field { object, name: self.ident()? }
        } else if self.eat("[") {
            let key = self.expression()?;
            self.close("]", opener)?;
            ExprKind::Index { object, key }
        } else if self.eat(":") {
            let name = self.ident()?;
            if let Some(args) = self.instantiation()? {
                self.ast.method_type_args.insert(object, args);
            }
            ExprKind::MethodCall { object, name, args: self.arguments()? }
        } else if self.at("(")
            || self.at("{")
            || matches!(self.peek(), Kind::String | Kind::LongString)
        {
            let args = self.arguments()?;
            match (&self.ast[object].kind, &args[..]) {
                (ExprKind::Global(name), &[path]) if &**name == "require" => {
                    ExprKind::Require { path, module: None }
                }
                _ => ExprKind::Call { callee: object, args },
            }
        } else if let Some(args) = self.instantiation()? {
            ExprKind::Instantiate { function: object, args }
        } else {
            return Ok(None);
        }))
    }

    /// `<<A, B>>`
    fn instantiation(&mut self) -> Result<Option<Vec<TypeArg>>> {
        if !self.at("<") || self.text_ahead(1) != "<" {
            return Ok(None);
        }
        let opener = self.advance();
        let args = self.type_arguments()?;
        self.close(">", opener)?;
        Ok(Some(args))
    }

    fn interpolation(&mut self) -> Result<ExprKind> {
        let (mut pieces, mut holes) = (vec![self.string()?], vec![]);
        loop {
            holes.push(self.expression()?);
            let kind = self.peek();
            if !matches!(kind, Kind::TextMiddle | Kind::TextEnd) {
                return Err(self.unexpected("`}`"));
            }
            pieces.push(self.string()?);
            if kind == Kind::TextEnd {
                return Ok(ExprKind::Interpolation { pieces, holes });
            }
        }
    }

    fn if_expression(&mut self) -> Result<ExprKind> {
        self.advance();
        let mut arms = vec![];
        while arms.is_empty() || self.eat("elseif") {
            let condition = self.expression()?;
            self.expect("then")?;
            arms.push((condition, self.expression()?));
        }
        self.expect("else")?;
        Ok(ExprKind::If { arms, otherwise: self.expression()? })
    }

    fn table(&mut self) -> Result<ExprKind> {
        let opener = self.advance();
        let mut items = vec![];
        while !self.at("}") {
            items.push(self.table_item()?);
            if !self.eat(",") && !self.eat(";") {
                break;
            }
        }
        self.close("}", opener)?;
        Ok(ExprKind::Table(items))
    }

    fn table_item(&mut self) -> Result<TableItem> {
        let opener = self.here();
        if self.eat("[") {
            let key = self.expression()?;
            self.close("]", opener)?;
            self.expect("=")?;
            Ok(TableItem::Keyed(key, self.expression()?))
        } else if self.peek() == Kind::Name && self.text_ahead(1) == "=" {
            let name = self.ident()?;
            self.advance();
            Ok(TableItem::Named(name, self.expression()?))
        } else {
            self.expression().map(TableItem::Positional)
        }
    }
}
