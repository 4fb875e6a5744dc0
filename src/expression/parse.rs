//! Compiling tokens directly to typed closures, by precedence climbing.

use super::functions::{self, Call};
use super::lex::{Token, lex};
use super::queries::Query;
use super::scope::Term;
use super::written::{Expr, Notation};
use super::{Env, Scope, Typed, Value};
use crate::design::{DesignQuery, QueryArgument};
use crate::error::{Error, Result, Span};
use crate::geometry::{Transform, Vector};
use crate::kernel::Label;

/// Parsing and evaluating both recurse, so the depth is bounded well within any thread's stack.
const MAX_DEPTH: usize = 200;
const NOT: u8 = 3;
const NEGATION: u8 = 7;

/// The binding power of an operator on its left, and on its right.
fn binding(operator: &str) -> Option<(u8, u8)> {
    Some(match operator {
        "or" => (1, 2),
        "and" => (2, 3),
        "<" | "<=" | ">" | ">=" | "==" | "!=" => (4, 5),
        "+" | "-" => (5, 6),
        "*" | "/" | "%" => (6, 7),
        "^" => (8, NEGATION),
        _ => return None,
    })
}

impl Scope {
    /// Compiles an expression, whatever its type. A constant that cannot be evaluated is an error.
    pub fn compile_any(&mut self, expr: &Expr) -> Result<Typed> {
        let span = self.source.span_at(expr.location);
        let compiled = match &expr.notation {
            Notation::Number(number) if number.is_finite() => Ok(Typed::constant(*number)),
            Notation::Vector(all) if all.iter().all(|number| number.is_finite()) => {
                Ok(Typed::constant(Vector::from_fn(|axis, _| all.get(axis).copied().unwrap_or(0.0))))
            }
            Notation::Text { text, .. } => self.compile_text(text, span),
            numbers => return Err(self.source.error_at(span, format!("a number must be finite, not {numbers}"))),
        };
        compiled.map_err(|error| expr.quoted_in(error))
    }

    fn compile_text(&mut self, text: &str, span: Span) -> Result<Typed> {
        let source = self.source.clone();
        let mut parser = Parser { tokens: lex(text, &source, span)?, position: 0, nesting: 0, scope: self };
        let term = parser.expression(0)?;
        if parser.peek() != Token::End {
            return Err(parser.expected("an operator"));
        }
        if term.is_constant {
            term.value.fold().map_err(|error| source.error_at(error.span, error.cause))?;
        }
        Ok(term.value)
    }
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, Span)>,
    position: usize,
    nesting: usize,
    scope: &'a mut Scope,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.position].0
    }

    fn here(&self) -> Span {
        self.tokens[self.position].1
    }

    /// The span from `start` to the end of the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position - 1].1)
    }

    fn take(&mut self, symbol: &str) -> bool {
        let is_there = self.peek() == Token::Symbol(symbol);
        self.position += usize::from(is_there);
        is_there
    }

    fn expected(&self, what: &str) -> Error {
        let found = if self.peek() == Token::End { ", but the expression ends" } else { " here" };
        self.scope.source.error_at(self.here(), format!("expected {what}{found}"))
    }

    fn too_deep(&self, span: Span) -> Error {
        self.scope.source.error_at(span, format!("the expression is more than {MAX_DEPTH} operations deep"))
    }

    fn expression(&mut self, min_binding: u8) -> Result<Term> {
        self.nesting += 1;
        if self.nesting > MAX_DEPTH {
            return Err(self.too_deep(self.here()));
        }
        let start = self.here();
        let mut left = self.operand()?;
        while let Token::Symbol(operator) = self.peek()
            && let Some((_, right_binding)) = binding(operator).filter(|&(left_binding, _)| left_binding >= min_binding)
        {
            self.position += 1;
            let right = self.expression(right_binding)?;
            left = self.apply(operator, &[left, right], start)?;
        }
        self.nesting -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Term> {
        let start = self.here();
        for (prefix, binding) in [("-", NEGATION), ("not", NOT)] {
            if self.take(prefix) {
                let operand = self.expression(binding)?;
                return self.apply(prefix, &[operand], start);
            }
        }
        let mut term = self.atom()?;
        while self.take(".") {
            let Token::Name(axis @ ("x" | "y" | "z")) = self.peek() else {
                return Err(self.expected("`x`, `y` or `z`"));
            };
            self.position += 1;
            term = self.apply(&format!(".{axis}"), &[term], start)?;
        }
        Ok(term)
    }

    fn atom(&mut self) -> Result<Term> {
        let start = self.here();
        match self.peek() {
            Token::Number(number) => {
                self.position += 1;
                Ok(Term::leaf(Typed::constant(number), true))
            }
            Token::Name(name) => {
                self.position += 1;
                let is_call = self.peek() == Token::Symbol("(");
                if let Some(question) = DesignQuery::all().find(|question| question.name == name)
                    && (is_call || !self.scope.contains(name))
                    && self.measure_of(name).is_none()
                {
                    return self.query(question, start);
                }
                if let Some(measure) = self.measure_of(name) {
                    self.position += 2;
                    return self.scope.look_up(&measure, start);
                }
                if !self.take("(") {
                    return self.scope.look_up(name, start);
                }
                let arguments = self.list()?;
                self.apply(name, &arguments, start)
            }
            Token::Symbol("(") => {
                self.position += 1;
                let mut items = self.list()?;
                if items.len() == 1 { Ok(items.remove(0)) } else { self.apply("(,)", &items, start) }
            }
            Token::Label(_) => Err(self.scope.source.error_at(start, "only a query, such as `count`, takes a label")),
            _ => Err(self.expected("a value")),
        }
    }

    /// Returns the dotted name, such as `wall.area`, if the next tokens name a measure of `element`.
    fn measure_of(&self, element: &str) -> Option<String> {
        let [(Token::Symbol("."), _), (Token::Name(measure), _), ..] = self.tokens[self.position..] else {
            return None;
        };
        Some(format!("{element}.{measure}")).filter(|name| self.scope.contains(name))
    }

    /// Parses the argument of a query about the design, whose name has been taken.
    fn query(&mut self, question: &'static DesignQuery, start: Span) -> Result<Term> {
        let (mut label, mut motion) = (None, None);
        if self.take("(") {
            match (question.takes, self.peek()) {
                (QueryArgument::Transform, _) => {
                    let term = Some(self.expression(0)?).filter(|term| term.is_constant);
                    motion =
                        term.and_then(|term| <Transform as Value>::unwrap(&term.value)?.evaluate(&Env::default()).ok());
                }
                (_, Token::Label(name)) => {
                    label = Some((Label::new(name), self.here()));
                    self.position += 1;
                }
                _ => {}
            }
            if !self.take(")") {
                let has_argument = label.is_some() || motion.is_some();
                return Err(self.expected(if has_argument { "`)`" } else { "a label in single quotes" }));
            }
        }
        let missing = match question.takes {
            QueryArgument::Label if label.is_none() => "a label, as in `{}('wall')`",
            QueryArgument::Transform if motion.is_none() => "a constant transform, as in `{}(mirror(X))`",
            _ => {
                let query = Query { question, label, motion: motion.unwrap_or_default(), slot: 0 };
                return self.scope.add_query(query, self.since(start));
            }
        };
        let message = format!("`{}` needs {}", question.name, missing.replace("{}", question.name));
        Err(self.scope.source.error_at(self.since(start), message))
    }

    /// Parses comma-separated expressions, up to and including the closing bracket.
    fn list(&mut self) -> Result<Vec<Term>> {
        let mut items = Vec::new();
        while !self.take(")") {
            items.push(self.expression(0)?);
            if !self.take(",") && self.peek() != Token::Symbol(")") {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(items)
    }

    fn apply(&mut self, name: &str, arguments: &[Term], start: Span) -> Result<Term> {
        let (span, source) = (self.since(start), &self.scope.source);
        let Some(function) = functions::find(name) else {
            let known = functions::names().chain(DesignQuery::all().map(|question| question.name));
            return Err(source.error_at(start, format!("there is no function `{name}`")).suggest(name, known));
        };
        let values: Vec<Typed> = arguments.iter().map(|argument| argument.value.clone()).collect();
        let Some(value) = (function.build)(&Call { arguments: &values, span, cause: function.failure }) else {
            let given: Vec<&str> = values.iter().map(Typed::type_name).collect();
            let given = if given.is_empty() { "nothing".to_owned() } else { given.join(" and ") };
            let subject =
                if name == "(,)" { "a vector cannot be made of".to_owned() } else { format!("`{name}` cannot take") };
            return Err(source.error_at(span, format!("{subject} {given}")).help(format!("write {}", function.usage)));
        };
        self.scope.random_calls += u32::from(name == "random");
        let is_constant = name != "random" && arguments.iter().all(|argument| argument.is_constant);
        // A constant that fails is left unfolded: it may be the branch of an `if` that is not taken.
        if is_constant && let Ok(folded) = value.fold() {
            return Ok(Term::leaf(folded, true));
        }
        let depth = 1 + arguments.iter().map(|argument| argument.depth).max().unwrap_or(0);
        if depth > MAX_DEPTH { Err(self.too_deep(span)) } else { Ok(Term { value, is_constant, depth }) }
    }
}
