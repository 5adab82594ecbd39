//! Blocks and statements.

use coil_source::{Diagnostic, Span};

use super::expressions::binary_operator;
use super::lexer::Kind;
use super::{Parser, Result, error};
use crate::ast::{
    Alias, AliasBody, AliasId, BinaryOp, Block, ExprId, ExprKind, FunctionId, Local, LocalId, Stat,
    StatKind,
};

impl Parser<'_> {
    /// A whole file: its code, and the aliases of its outermost block.
    pub(super) fn chunk(&mut self) -> Result<(FunctionId, Vec<AliasId>)> {
        let main = self.in_new_function(self.here(), |parser, id| {
            parser.ast.functions[id].is_variadic = true;
            if let Err(error) = parser.statements().map(|body| parser.ast.functions[id].body = body)
            {
                parser.note_error(*error);
            } else if parser.peek() != Kind::End {
                parser.note_error(*parser.unexpected("the end of the file"));
            }
            Ok(())
        })?;
        let aliases = self.ast[main].body.iter().filter_map(|&stat| match self.ast[stat].kind {
            StatKind::Type(alias) => Some(alias),
            _ => None,
        });
        Ok((main, aliases.collect()))
    }

    pub(super) fn block(&mut self) -> Result<Block> {
        self.scoped(Self::statements)
    }

    /// A name with its annotation, not yet in scope.
    pub(super) fn binding(&mut self) -> Result<LocalId> {
        let name = self.ident()?;
        let annotation = self.eat(":").then(|| self.ty()).transpose()?;
        Ok(self.new_local(name, annotation))
    }

    /// Takes `@native` and the like, for the function that follows.
    pub(super) fn attributes(&mut self) -> Result<()> {
        while self.eat("@") {
            let opener = self.here();
            if !self.eat("[") {
                self.attribute()?;
                continue;
            }
            self.separated(|parser| {
                parser.attribute()?;
                if !parser.at(",") && !parser.at("]") {
                    parser.arguments()?;
                }
                Ok(())
            })?;
            self.close("]", opener)?;
        }
        Ok(())
    }

    fn attribute(&mut self) -> Result<()> {
        let attribute = self.ident()?;
        if self.attributes.contains(&attribute.name) {
            return error(attribute.span, format!("`@{}` is given twice", attribute.name));
        }
        self.attributes.push(attribute.name.clone());
        self.all_attributes.push(attribute);
        Ok(())
    }

    pub(super) fn at_end_of_block(&self) -> bool {
        self.peek() == Kind::End
            || matches!(self.text_ahead(0), "end" | "else" | "elseif" | "until")
    }

    fn statements(&mut self) -> Result<Block> {
        let mut block = vec![];
        while !self.at_end_of_block() {
            let (first, start, word) = (self.next, self.here(), self.text_ahead(0));
            let kind = match self.nested(Self::statement) {
                Ok(kind) => kind,
                // The statement that starts the line is skipped as a whole.
                Err(error) if self.indent(first).is_none() => return Err(error),
                Err(error) => {
                    self.recover(first, *error);
                    continue;
                }
            };
            let leaves = matches!(kind, StatKind::Return(_) | StatKind::Break | StatKind::Continue);
            block.push(self.ast.stats.alloc(Stat { span: self.since(start), kind }));
            self.eat(";");
            if leaves && !self.at_end_of_block() {
                let error = self.unexpected("the end of the block");
                return Err(Box::new(error.also(start, format!("`{word}` must come last"))));
            }
        }
        Ok(block)
    }

    fn statement(&mut self) -> Result<StatKind> {
        let has_attributes = self.at("@");
        self.attributes()?;
        if has_attributes && !self.at("function") && self.text_ahead(1) != "function" {
            return Err(self.unexpected("a function after the attribute"));
        }
        // `type`, `export` and `const` are keywords only when a name follows.
        let declares = self.token(1).kind == Kind::Name || self.text_ahead(1) == "function";
        let parse = match self.text_ahead(0) {
            "if" => Self::if_statement,
            "while" => Self::while_loop,
            "repeat" => Self::repeat_loop,
            "for" => Self::for_loop,
            "do" => |parser: &mut Self, start| parser.block_to_end(start).map(StatKind::Do),
            "function" => Self::function_statement,
            "return" => Self::return_statement,
            "break" => |parser: &mut Self, start| parser.loop_exit(start, "break", StatKind::Break),
            "local" => |parser: &mut Self, start| parser.local(start, false),
            "const" if declares => |parser: &mut Self, start| parser.local(start, true),
            "type" if declares => |parser: &mut Self, start| parser.alias(start, false),
            "export" if declares => Self::export,
            word @ ("declare" | "class") if declares => {
                return error(self.here(), format!("`{word}` declarations are not supported"));
            }
            _ => return self.expression_statement(),
        };
        let start = self.advance();
        parse(self, start)
    }

    fn block_to_end(&mut self, opener: Span) -> Result<Block> {
        let block = self.block()?;
        self.close("end", opener)?;
        Ok(block)
    }

    fn if_statement(&mut self, start: Span) -> Result<StatKind> {
        let mut arms = vec![];
        while arms.is_empty() || self.eat("elseif") {
            let condition = self.expression()?;
            self.expect("then")?;
            arms.push((condition, self.block()?));
        }
        let otherwise = self.eat("else").then(|| self.block()).transpose()?;
        self.close("end", start)?;
        Ok(StatKind::If { arms, otherwise })
    }

    fn loop_body(&mut self, start: Span, locals: &[LocalId]) -> Result<Block> {
        self.expect("do")?;
        self.in_loop(|parser| {
            parser.declare(locals);
            parser.block_to_end(start)
        })
    }

    fn while_loop(&mut self, start: Span) -> Result<StatKind> {
        Ok(StatKind::While { condition: self.expression()?, body: self.loop_body(start, &[])? })
    }

    fn repeat_loop(&mut self, start: Span) -> Result<StatKind> {
        self.in_loop(|parser| {
            let body = parser.statements()?;
            parser.close("until", start)?;
            let condition = parser.expression()?;
            parser.check_skipped_locals(&body, condition)?;
            Ok(StatKind::Repeat { body, condition })
        })
    }

    /// Refuses an `until` that reads a local whose declaration a `continue` can jump over.
    fn check_skipped_locals(&self, body: &Block, condition: ExprId) -> Result<()> {
        let Some(jump) = self.first_continue(body) else { return Ok(()) };
        let until = self.ast[condition].span;
        let parts = self.ast.exprs.values().rev().take_while(|part| part.span.start >= until.start);
        for part in parts {
            let ExprKind::Local(local) = part.kind else { continue };
            let local = &self.ast[local];
            if (jump.end..until.start).contains(&local.span.start) {
                let message = format!("`continue` jumps over the declaration of `{}`", local.name);
                let error = Diagnostic::error(jump, message).also(part.span, "which is read here");
                return Err(Box::new(error));
            }
        }
        Ok(())
    }

    fn first_continue(&self, block: &Block) -> Option<Span> {
        block.iter().find_map(|&stat| match &self.ast[stat].kind {
            StatKind::Continue => Some(self.ast[stat].span),
            StatKind::Do(block) => self.first_continue(block),
            StatKind::If { arms, otherwise } => {
                let mut blocks = arms.iter().map(|(_, block)| block).chain(otherwise);
                blocks.find_map(|block| self.first_continue(block))
            }
            _ => None,
        })
    }

    fn for_loop(&mut self, opener: Span) -> Result<StatKind> {
        let locals = self.separated(Self::binding)?;
        if let [local] = locals[..]
            && self.eat("=")
        {
            let start = self.expression()?;
            self.expect(",")?;
            let end = self.expression()?;
            let step = self.eat(",").then(|| self.expression()).transpose()?;
            let body = self.loop_body(opener, &locals)?;
            return Ok(StatKind::NumericFor { local, start, end, step, body });
        }
        self.expect("in")?;
        let values = self.separated(Self::expression)?;
        let body = self.loop_body(opener, &locals)?;
        Ok(StatKind::GenericFor { locals, values, body })
    }

    fn loop_exit(&mut self, span: Span, word: &str, kind: StatKind) -> Result<StatKind> {
        if self.is_in_loop() {
            Ok(kind)
        } else {
            error(span, format!("`{word}` is outside a loop"))
        }
    }

    fn return_statement(&mut self, _: Span) -> Result<StatKind> {
        if self.at_end_of_block() || self.at(";") {
            return Ok(StatKind::Return(vec![]));
        }
        self.separated(Self::expression).map(StatKind::Return)
    }

    fn function_statement(&mut self, start: Span) -> Result<StatKind> {
        let first = self.ident()?;
        let (mut path, mut is_method) = (first.name.to_string(), false);
        let variable = self.variable(first.name);
        let mut target = self.add_expression(first.span, variable);
        while !is_method && (self.at(".") || self.at(":")) {
            is_method = self.at(":");
            path.push_str(self.text_ahead(0));
            self.advance();
            self.deepen()?;
            let name = self.ident()?;
            path.push_str(&name.name);
            target = self.add_expression(first.span, ExprKind::Field { object: target, name });
        }
        self.assign_to(target)?;
        let function = self.function_body(start, Some(path.into()), is_method)?;
        let value = self.add_expression(start, ExprKind::Function(function));
        Ok(StatKind::Assign { targets: vec![target], values: vec![value] })
    }

    fn local(&mut self, start: Span, is_constant: bool) -> Result<StatKind> {
        if self.eat("function") {
            let name = self.ident()?;
            let local = self.new_local(name.clone(), None);
            self.declare(&[local]);
            if is_constant {
                self.make_constant(&[local]);
            }
            let function = self.function_body(start, Some(name.name), false)?;
            return Ok(StatKind::LocalFunction { local, function });
        }
        let locals = self.separated(Self::binding)?;
        if is_constant {
            self.make_constant(&locals);
            self.expect("=")?;
        }
        let has_values = is_constant || self.eat("=");
        let values = if has_values { self.separated(Self::expression)? } else { vec![] };
        let is_open = values.last().is_some_and(|&last| self.ast[last].kind.is_multiple());
        if let Some(&unset) = locals.get(values.len()).filter(|_| is_constant && !is_open) {
            let Local { name, span, .. } = &self.ast[unset];
            return error(*span, format!("the constant `{name}` is given no value"));
        }
        self.declare(&locals);
        Ok(StatKind::Local { locals, values })
    }

    fn export(&mut self, start: Span) -> Result<StatKind> {
        self.expect("type")?;
        self.alias(start, true)
    }

    fn alias(&mut self, start: Span, exported: bool) -> Result<StatKind> {
        let is_function = self.eat("function");
        let (name, first_token) = (self.ident()?, self.next);
        let (params, body) = if is_function {
            let opener = self.here();
            self.detached(|parser| parser.function_body(start, None, false))?;
            (vec![], AliasBody::Function(self.since(opener)))
        } else {
            self.scoped(|parser| {
                let params = parser.generics(true)?;
                parser.expect("=")?;
                Ok((params, AliasBody::Type(parser.ty()?)))
            })?
        };
        let (span, owner) = (self.since(start), self.function());
        let alias = Alias { name, span, exported, owner, params, body, mentions: vec![] };
        let alias = self.ast.aliases.alloc(alias);
        if is_function {
            self.resolve_mentions_later(alias, first_token..self.next);
        }
        self.declare_alias(alias)?;
        Ok(StatKind::Type(alias))
    }

    fn expression_statement(&mut self) -> Result<StatKind> {
        if self.peek() != Kind::Name && !self.at("(") {
            return Err(self.unexpected("a statement"));
        }
        let (start, word) = (self.here(), self.text_ahead(0));
        let first = self.suffixed()?;
        if self.at("=") || self.at(",") {
            return self.assignment(first);
        }
        if let Some(op) = self.compound_operator() {
            self.advance();
            self.assign_to(first)?;
            return Ok(StatKind::CompoundAssign { target: first, op, value: self.expression()? });
        }
        match self.ast[first].kind {
            ExprKind::Call { .. } | ExprKind::MethodCall { .. } | ExprKind::Require { .. } => {
                Ok(StatKind::Call(first))
            }
            _ if word == "continue" && self.since(start) == start => {
                self.loop_exit(start, word, StatKind::Continue)
            }
            _ => error(self.since(start), "a statement must be an assignment or a call"),
        }
    }

    fn assignment(&mut self, first: ExprId) -> Result<StatKind> {
        let mut targets = vec![first];
        while self.eat(",") {
            targets.push(self.suffixed()?);
        }
        targets.iter().try_for_each(|&target| self.assign_to(target))?;
        self.expect("=")?;
        Ok(StatKind::Assign { targets, values: self.separated(Self::expression)? })
    }

    fn compound_operator(&self) -> Option<BinaryOp> {
        let (op, ..) = binary_operator(self.text_ahead(0).strip_suffix('=')?)?;
        (!matches!(op, BinaryOp::Less | BinaryOp::Greater)).then_some(op)
    }
}
