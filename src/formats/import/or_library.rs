//! Container loading problems from the OR-Library, as Bischoff and Ratcliff (1995) wrote them.
//!
//! The document holds all the file's problems, and its parameter `problem` picks one.

use std::collections::BTreeMap;

use super::{Import, Input};
use crate::document::description::{Container, Description, Pack, Parameter, Shape, Supply};
use crate::document::notation::{Entries, Expr, Name, Short};
use crate::error::{Error, Location, Result, Source, Span};
use crate::words::{counted, grouped};

/// The document has an entry for each box type in each problem.
const MAX_ENTRIES: usize = 1_000_000;

#[derive(Clone, Copy)]
struct BoxType {
    sides: [u64; 3],
    /// For each side, 1 if it may be vertical.
    vertical: [u64; 3],
    count: u64,
    location: Location,
}

struct LoadingProblem {
    container: [u64; 3],
    types: BTreeMap<u64, BoxType>,
}

struct NumberReader<'a> {
    source: &'a Source,
    words: std::iter::Peekable<std::str::SplitWhitespace<'a>>,
    last: Span,
}

impl NumberReader<'_> {
    fn number(&mut self, what: &str, limits: std::ops::RangeInclusive<u64>) -> Result<u64> {
        let Some(word) = self.words.next() else {
            return Err(self.error(format!("the file ends after this, where {what} should follow")));
        };
        self.last = self.source.span_of(word);
        let rule = match (limits.start(), limits.end()) {
            (0, 1) => "0 or 1",
            (0, _) => "a whole number",
            _ => "a whole number above 0",
        };
        let number = word.parse().ok().filter(|number| limits.contains(number));
        number.ok_or_else(|| self.error(format!("{what} must be {rule}")))
    }

    fn error(&self, message: String) -> Error {
        self.source.error_at(self.last, message).help("it was read as an OR-Library container loading file")
    }

    fn problem(&mut self, has_seed: bool) -> Result<LoadingProblem> {
        const ANY: u64 = 1 << 53;
        self.number("the problem's number", 0..=ANY)?;
        if has_seed {
            self.number("the problem's seed", 0..=ANY)?;
        }
        let mut problem = LoadingProblem { container: [0; 3], types: BTreeMap::new() };
        for side in &mut problem.container {
            *side = self.number("a side of the container", 1..=ANY)?;
        }
        for _ in 0..self.number("the number of box types", 1..=ANY)? {
            let (name, location) = (self.number("a box type's number", 0..=ANY)?, self.source.location(self.last));
            let (mut sides, mut vertical) = ([0; 3], [0; 3]);
            if problem.types.contains_key(&name) {
                return Err(self.error(format!("the problem has two box types of number {name}")));
            }
            for (side, flag) in sides.iter_mut().zip(&mut vertical) {
                (*side, *flag) =
                    (self.number("a side of a box", 1..=ANY)?, self.number("whether a side may be vertical", 0..=1)?);
            }
            let count = self.number("a count of boxes", 0..=ANY)?;
            problem.types.insert(name, BoxType { sides, vertical, count, location });
        }
        Ok(problem)
    }
}

/// Reads all the problems. An error comes with the offset that the reader had reached.
fn problems(source: &Source, has_seeds: bool) -> Result<Vec<LoadingProblem>, (usize, Error)> {
    let words = source.text.trim_end().trim_end_matches('\u{1a}').split_whitespace().peekable();
    let mut reader = NumberReader { source, words, last: Span::default() };
    let mut all = || {
        let count = reader.number("the number of problems", 1..=u64::MAX)?;
        let problems = (0..count).map(|_| reader.problem(has_seeds)).collect::<Result<Vec<_>>>()?;
        let stated = counted(count as usize, "problem");
        match reader.words.peek() {
            None => Ok(problems),
            Some(_) => Err(reader.error(format!("the file says that it has {stated}, but goes on after this"))),
        }
    };
    all().map_err(|error| (reader.last.end, error))
}

pub(super) fn read(input: &Input) -> Result<Import> {
    let source = input.source;
    // Some files have no seeds. If neither reading fits, the one that came further has found the real mistake.
    let problems = problems(source, true).or_else(|with| {
        problems(source, false).map_err(|without| if without.0 > with.0 { without.1 } else { with.1 })
    })?;
    let names: BTreeMap<u64, Location> =
        problems.iter().rev().flat_map(|problem| &problem.types).map(|(&name, own)| (name, own.location)).collect();
    if names.len().saturating_mul(problems.len()) > MAX_ENTRIES {
        let message = format!("its problems times its box types are past the limit of {}", grouped(MAX_ENTRIES as u64));
        return Err(source.error(message).help("split the file"));
    }
    let pick = |of: &dyn Fn(&LoadingProblem) -> Expr| {
        let choices: Vec<Expr> = problems.iter().map(of).collect();
        if choices.iter().all(|choice| *choice == choices[0]) {
            return choices[0].clone();
        }
        let choices = Vec::from_iter(choices.iter().map(|choice| choice.notation.to_string()));
        Expr::text(&format!("pick(problem, {})", choices.join(", ")))
    };
    let vector = |sides: [u64; 3]| Expr::from(sides.map(|side| side as f64));
    let (mut solids, mut parts) = (Entries::default(), Entries::default());
    for (number, location) in names {
        let absent = BoxType { sides: [1; 3], vertical: [1; 3], count: 0, location };
        let (name, own) = (Name::at(number.to_string(), location), |problem: &LoadingProblem| {
            *problem.types.get(&number).unwrap_or(&absent)
        });
        solids.push(name.clone(), Shape::Box { size: pick(&|problem| vector(own(problem).sides)) }.into());
        let (count, vertical) =
            (pick(&|problem| (own(problem).count as f64).into()), pick(&|problem| vector(own(problem).vertical)));
        parts.push(name, Short(Supply { count: Some(count), vertical: Some(vertical), ..Supply::default() }));
    }
    let parameter = |name: &str, [min, max]: [f64; 2], whole: bool, about: &str| {
        let (default, min, max) = (min.into(), Some(min.into()), Some(max.into()));
        (name.into(), Parameter { default, whole, min, max, slider: None, about: about.to_owned() })
    };
    let parameters = Entries::from_iter([
        parameter("problem", [1.0, problems.len() as f64], true, "Which of the file's problems"),
        parameter("support", [0.0, 1.0], false, "The share of each box's base that must rest on something"),
    ]);
    let container = Some(Container::Box { size: pick(&|problem| vector(problem.container)) });
    let pack = Some(Pack { parts, support: Some(Expr::text("support")), ..Pack::default() });
    let empty = input.description("Container loading, from an OR-Library file.");
    Ok(Description { parameters, solids, container, pack, ..empty }.into())
}
