use super::*;
use crate::error::{Error, Location, Source};
use crate::geometry::Vector;

fn evaluate<T: Value>(text: &str) -> Result<T, Error> {
    let source = Source::new("test", text);
    Scope::new(&source).constant(&Expr::text(text).at(Location::of(&source.text)))
}

fn mistake(text: &str) -> (usize, String) {
    let error = evaluate::<f64>(text).unwrap_err();
    (error.position().unwrap().1, error.message().to_owned())
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, value) in [
        ("1 + 2 * 3", 7.0),
        ("8 - 4 - 2", 2.0),
        ("-2 ^ 2", -4.0),
        ("2 ^ 3 ^ 2", 512.0),
        ("2 ^ -1", 0.5),
        ("-7 % 3", 2.0),
        ("1e-1 * .5e+2", 5.0),
    ] {
        assert_eq!(evaluate::<f64>(text), Ok(value), "{text}");
    }
    assert_eq!(evaluate::<bool>("not 1 > 2 and 0.1 + 0.2 == 0.3 or false and false"), Ok(true));
}

#[test]
fn transforms_compose_from_right_to_left() {
    assert_eq!(evaluate("move(1, 0, 0) * turn(Z, 90) * (2, 0)"), Ok(Vector::new(1.0, 2.0, 0.0)));
    assert_eq!(evaluate("mirror(Y) * scale(2) * (1, 2, 3)"), Ok(Vector::new(2.0, -4.0, 6.0)));
    assert_eq!(evaluate("frame((1, 1, 1), 5 * Y + X, X) * (1, 2, 3)"), Ok(Vector::new(4.0, 2.0, 3.0)));
}

#[test]
fn a_mistake_is_placed_at_the_part_that_is_wrong() {
    assert_eq!(mistake("1 + 2 / (3 - 3)"), (5, "division by zero".into()));
    assert_eq!(mistake("1 + sqr(2)"), (5, "there is no function `sqr`".into()));
    assert_eq!(mistake("2 * (1 + X)"), (6, "`+` cannot take a number and a vector".into()));
    assert_eq!(mistake("max(1, 2"), (9, "expected `,` or `)`, but the expression ends".into()));
    assert_eq!(mistake("2 pi"), (3, "expected an operator here".into()));
    assert_eq!(mistake("2pi"), (1, "`2pi` is not a number".into()));
    assert_eq!(mistake("X"), (1, "a number is needed here, but this is a vector".into()));
}

#[test]
fn a_branch_that_is_not_taken_may_fail() {
    assert_eq!(evaluate::<f64>("if(1 > 2 and 1 / 0 > 0, sqrt(-1), 7)"), Ok(7.0));
}

#[test]
fn deep_expressions_are_refused_and_do_not_overflow_the_stack() {
    for text in ["(".repeat(100_000), "-".repeat(100_000), "random() + ".repeat(100_000) + "1"] {
        assert!(mistake(&text).1.contains("deep"));
    }
}

#[test]
fn random_numbers_are_uniform_and_follow_from_the_draws() {
    let text = "random(2, 4)";
    let draw: Expression<f64> = Scope::new(&Source::new("test", text)).compile(&Expr::text(text)).unwrap();
    let mut env = Env::default();
    let mut first_draw = |draws| {
        env.set_draws(draws);
        draw.evaluate(&env).unwrap()
    };
    let mut tenths = [0; 10];
    (0..10_000)
        .for_each(|seed| tenths[((first_draw(crate::geometry::transform::mix(1, seed)) - 2.0) * 5.0) as usize] += 1);
    assert!(tenths.iter().all(|count| (880..1120).contains(count)), "{tenths:?}");
    assert_eq!(first_draw(5), first_draw(5));
}
