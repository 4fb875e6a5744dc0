//! The four types, and the slots that hold values of them while a rule runs.

use std::cell::Cell;
use std::marker::PhantomData;

use super::{Expression, Fault};
use crate::geometry::{Transform, Vector, transform};

/// A type that expressions can have.
pub(crate) trait Value: Copy + Default + Send + Sync + 'static {
    /// With its article, for messages.
    const NAME: &'static str;

    fn is_finite(&self) -> bool;
    fn wrap(expression: Expression<Self>) -> Typed;
    fn unwrap(typed: &Typed) -> Option<Expression<Self>>;
    fn slots(env: &Env) -> &Vec<Self>;
    fn slots_mut(env: &mut Env) -> &mut Vec<Self>;
}

/// An expression whose type is known only once it has been read.
#[derive(Clone)]
pub(crate) enum Typed {
    Number(Expression<f64>),
    Vector(Expression<Vector>),
    Truth(Expression<bool>),
    Transform(Expression<Transform>),
}

/// Runs the same generic code on whichever expression a [`Typed`] holds.
macro_rules! for_any {
    ($typed:expr, $expression:ident => $body:expr) => {
        match $typed {
            Typed::Number($expression) => $body,
            Typed::Vector($expression) => $body,
            Typed::Truth($expression) => $body,
            Typed::Transform($expression) => $body,
        }
    };
}

macro_rules! value {
    ($type:ty, $variant:ident, $slots:ident, $name:literal, $is_finite:expr) => {
        impl Value for $type {
            const NAME: &'static str = $name;

            fn is_finite(&self) -> bool {
                $is_finite(self)
            }

            fn wrap(expression: Expression<Self>) -> Typed {
                Typed::$variant(expression)
            }

            fn unwrap(typed: &Typed) -> Option<Expression<Self>> {
                if let Typed::$variant(expression) = typed { Some(expression.clone()) } else { None }
            }

            fn slots(env: &Env) -> &Vec<Self> {
                &env.$slots
            }

            fn slots_mut(env: &mut Env) -> &mut Vec<Self> {
                &mut env.$slots
            }
        }
    };
}

value!(f64, Number, numbers, "a number", |x: &f64| f64::is_finite(*x));
value!(Vector, Vector, vectors, "a vector", |v: &Vector| v.iter().all(|&x| f64::is_finite(x)));
value!(bool, Truth, truths, "a truth", |_| true);
value!(Transform, Transform, transforms, "a transform", |t: &Transform| t.matrix().iter().all(|&x| f64::is_finite(x)));

impl Typed {
    pub fn constant<T: Value>(value: T) -> Self {
        T::wrap(Expression::constant(value))
    }

    pub fn type_name(&self) -> &'static str {
        fn name<T: Value>(_: &Expression<T>) -> &'static str {
            T::NAME
        }
        for_any!(self, expression => name(expression))
    }

    /// The value of an expression that uses no slots, as a constant.
    pub(super) fn fold(&self) -> Result<Self, Fault> {
        for_any!(self, expression => expression.evaluate(&Env::default()).map(Self::constant))
    }

    /// Evaluates the expression into the slot of its own type with this number.
    pub fn store(&self, slot: usize, env: &mut Env) -> Result<(), Fault> {
        for_any!(self, expression => expression.evaluate(env).map(|value| env.set(Slot::new(slot), value)))
    }

    /// An expression of the same type that reads what [`store`](Self::store) stored.
    pub(super) fn reader(&self, slot: usize) -> Self {
        fn reader<T: Value>(_: &Expression<T>, slot: usize) -> Typed {
            Slot::<T>::new(slot).reader()
        }
        for_any!(self, expression => reader(expression, slot))
    }
}

/// Where a named value lives in an [`Env`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Slot<T>(usize, PhantomData<T>);

impl<T: Value> Slot<T> {
    pub(super) fn new(number: usize) -> Self {
        Self(number, PhantomData)
    }

    pub fn number(self) -> usize {
        self.0
    }

    pub(super) fn reader(self) -> Typed {
        T::wrap(Expression::new(move |env| Ok(T::slots(env)[self.0])))
    }
}

/// The values of the names in a [`Scope`](super::Scope), and the source of `random()`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Env {
    numbers: Vec<f64>,
    vectors: Vec<Vector>,
    truths: Vec<bool>,
    transforms: Vec<Transform>,
    luck: u64,
    draws: Cell<u32>,
}

/// The first random numbers are fields of the luck itself, so that a search can change one a little and
/// leave the others. Later ones are hashed from it.
const PLAIN_DRAWS: u32 = 3;
const DRAW_BITS: u32 = 21;
const DRAW_MASK: u64 = (1 << DRAW_BITS) - 1;

/// The luck whose random number of this ordinal is greater by `shift`, but still from 0 up to 1.
pub(crate) fn nudge(luck: u64, ordinal: u32, shift: f64) -> u64 {
    let place = ordinal % PLAIN_DRAWS * DRAW_BITS;
    let field = (luck >> place & DRAW_MASK) as f64 + shift * DRAW_MASK as f64;
    luck & !(DRAW_MASK << place) | (field as u64).min(DRAW_MASK) << place
}

impl Env {
    pub fn set<T: Value>(&mut self, slot: Slot<T>, value: T) {
        let slots = T::slots_mut(self);
        if slots.len() <= slot.0 {
            slots.resize(slot.0 + 1, T::default());
        }
        slots[slot.0] = value;
    }

    /// Fixes all the random numbers that follow.
    pub fn set_luck(&mut self, luck: u64) {
        (self.luck, self.draws) = (luck, Cell::new(0));
    }

    /// How many random numbers have been drawn since the luck was set.
    pub fn draws(&self) -> u32 {
        self.draws.get()
    }

    /// Evenly from 0 up to 1.
    pub fn random(&self) -> f64 {
        let ordinal = self.draws.replace(self.draws.get().wrapping_add(1));
        if ordinal < PLAIN_DRAWS {
            ((self.luck >> (ordinal * DRAW_BITS) & DRAW_MASK) as f64 + 0.5) / (DRAW_MASK + 1) as f64
        } else {
            (transform::mix(transform::mix(0, self.luck), ordinal.into()) >> 11) as f64 / (1u64 << 53) as f64
        }
    }
}
