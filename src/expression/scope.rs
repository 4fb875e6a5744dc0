//! What names mean, and compiling expressions that use them.

use super::parse::{Term, parse};
use super::{Env, Expression, Slot, Typed, Value};
use crate::error::{Result, Source, Span};
use crate::geometry::Vector;

#[derive(Clone)]
struct Binding {
    name: String,
    term: Term,
    is_used: bool,
    /// Supplied by Druse, so the document may take the name for something else.
    is_offered: bool,
}

/// The names that an expression can use. Clone one to make an inner scope.
#[derive(Clone)]
pub(crate) struct Scope {
    pub source: Source,
    bindings: Vec<Binding>,
    /// Whether any expression compiled here calls `random`.
    pub(super) is_random: bool,
}

impl Scope {
    /// A scope with only the built-in constants, for expressions in `source`.
    pub fn new(source: &Source) -> Self {
        let mut scope = Self { source: source.clone(), bindings: Vec::new(), is_random: false };
        scope.define("pi", Typed::constant(std::f64::consts::PI));
        for (name, axis) in [("X", Vector::x()), ("Y", Vector::y()), ("Z", Vector::z())] {
            scope.define(name, Typed::constant(axis));
        }
        scope.define("true", Typed::constant(true));
        scope.define("false", Typed::constant(false));
        scope
    }

    /// Refuses a name that an expression could not spell, or that is taken.
    pub fn require_new_name(&self, name: &str, span: Span) -> Result<()> {
        if !super::lex::is_name(name) {
            let error = self.source.error_at(span, format!("`{name}` cannot be used as a name"));
            return Err(
                error.help("a name is a letter followed by letters, digits and `_`, and is not `and`, `or` or `not`")
            );
        }
        if self.bindings.iter().any(|binding| binding.name == name && !binding.is_offered) {
            return Err(self.source.error_at(span, format!("the name `{name}` is already in use")));
        }
        Ok(())
    }

    /// Names a constant.
    pub fn define(&mut self, name: &str, value: Typed) {
        self.bind(name, Term::leaf(value, true));
    }

    /// Names a value that is put in its slot before expressions are evaluated.
    pub fn declare<T: Value>(&mut self, name: &str) -> Slot<T> {
        let slot = Slot::new(self.bindings.len());
        self.bind(name, Term::leaf(slot.reader(), false));
        slot
    }

    /// Like [`declare`](Self::declare), for a value that Druse supplies. The document's own names
    /// come first, so that one added in a later version never changes what a document means.
    pub fn offer<T: Value>(&mut self, name: &str) -> Slot<T> {
        let is_taken = self.bindings.iter().any(|binding| binding.name == name);
        let slot = self.declare(if is_taken { "" } else { name });
        self.bindings[slot.number()].is_offered = true;
        slot
    }

    /// Names the value of an expression. Returns the slot number to [`store`](Typed::store) it in.
    pub fn declare_like(&mut self, name: &str, value: &Typed) -> usize {
        let slot = self.bindings.len();
        self.bind(name, Term::leaf(value.reader(slot), false));
        slot
    }

    fn bind(&mut self, name: &str, term: Term) {
        self.bindings.push(Binding { name: name.to_owned(), term, is_used: false, is_offered: false });
    }

    /// The slot, if an expression has used it. Others need not be filled.
    pub fn if_used<T: Value>(&self, slot: Slot<T>) -> Option<Slot<T>> {
        self.bindings[slot.number()].is_used.then_some(slot)
    }

    pub fn is_random(&self) -> bool {
        self.is_random
    }

    pub(super) fn look_up(&mut self, name: &str, span: Span) -> Result<Term> {
        if let Some(binding) = self.bindings.iter_mut().rfind(|binding| binding.name == name) {
            binding.is_used = true;
            return Ok(binding.term.clone());
        }
        let known = self.bindings.iter().map(|binding| binding.name.as_str()).filter(|name| !name.is_empty());
        Err(self.source.error_at(span, format!("nothing is called `{name}` here")).suggest(name, known))
    }

    fn term(&mut self, span: Span) -> Result<Term> {
        let term = parse(self, span)?;
        if term.is_constant {
            term.value.fold().map_err(|fault| self.source.error_at(fault.span, fault.cause))?;
        }
        Ok(term)
    }

    /// Compiles the text at `span`, whatever its type.
    pub fn compile_any(&mut self, span: Span) -> Result<Typed> {
        Ok(self.term(span)?.value)
    }

    pub fn compile<T: Value>(&mut self, span: Span) -> Result<Expression<T>> {
        let value = self.compile_any(span)?;
        self.require_type(&value, span)
    }

    /// Compiles an expression that must not depend on chance, in a scope of constants.
    pub fn constant_any(&mut self, span: Span) -> Result<Typed> {
        let term = self.term(span)?;
        self.require_no_chance(span)?;
        Ok(term.value)
    }

    /// Outside rules nothing fixes the random numbers, so the expression at `span` must draw none.
    pub fn require_no_chance(&self, span: Span) -> Result<()> {
        if self.is_random { Err(self.source.error_at(span, "only a rule can use `random`")) } else { Ok(()) }
    }

    pub fn constant<T: Value>(&mut self, span: Span) -> Result<T> {
        let value = self.constant_any(span)?;
        let expression: Expression<T> = self.require_type(&value, span)?;
        expression.evaluate(&Env::default()).map_err(|fault| self.source.error_at(fault.span, fault.cause))
    }

    fn require_type<T: Value>(&self, value: &Typed, span: Span) -> Result<Expression<T>> {
        T::unwrap(value).ok_or_else(|| {
            self.source.error_at(span, format!("{} is needed here, but this is {}", T::NAME, value.type_name()))
        })
    }
}
