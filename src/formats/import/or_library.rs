//! Container loading problems from the OR-Library, as Bischoff and Ratcliff (1995) wrote them.
//!
//! The document holds all the file's problems, and its parameter `problem` picks one.

use std::collections::{BTreeMap, BTreeSet};

use super::ron::{quoted, title};
use crate::error::{Error, Result, Source, Span};
use crate::words::{counted, grouped};

/// The document has an entry for each box type in each problem.
const MOST_ENTRIES: usize = 1_000_000;

/// A type of box: its sides, whether each may be vertical, and its count.
type Cargo = ([u64; 3], [u64; 3], u64);

struct Problem {
    container: [u64; 3],
    /// By their numbers.
    types: BTreeMap<u64, Cargo>,
}

struct Reader<'a> {
    source: &'a Source,
    words: std::iter::Peekable<std::str::SplitWhitespace<'a>>,
    last: Span,
}

impl Reader<'_> {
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
        word.parse()
            .ok()
            .filter(|number| limits.contains(number))
            .ok_or_else(|| self.error(format!("{what} must be {rule}")))
    }

    fn error(&self, message: String) -> Error {
        self.source.error_at(self.last, message).help("it was read as an OR-Library container loading file")
    }

    fn problem(&mut self, has_seed: bool) -> Result<Problem> {
        const ANY: u64 = 1 << 53;
        self.number("the problem's number", 0..=ANY)?;
        if has_seed {
            self.number("the problem's seed", 0..=ANY)?;
        }
        let mut problem = Problem { container: [0; 3], types: BTreeMap::new() };
        for side in &mut problem.container {
            *side = self.number("a side of the container", 1..=ANY)?;
        }
        for _ in 0..self.number("the number of box types", 1..=ANY)? {
            let (name, mut sides, mut flags) = (self.number("a box type's number", 0..=ANY)?, [0; 3], [0; 3]);
            if problem.types.contains_key(&name) {
                return Err(self.error(format!("the problem has two box types of number {name}")));
            }
            for (side, flag) in sides.iter_mut().zip(&mut flags) {
                (*side, *flag) =
                    (self.number("a side of a box", 1..=ANY)?, self.number("whether a side may be vertical", 0..=1)?);
            }
            problem.types.insert(name, (sides, flags, self.number("a count of boxes", 0..=ANY)?));
        }
        Ok(problem)
    }
}

/// With how far it came, if it fails.
fn read(source: &Source, has_seeds: bool) -> Result<Vec<Problem>, (usize, Error)> {
    let mut reader = Reader {
        source,
        words: source.text.trim_end().trim_end_matches('\u{1a}').split_whitespace().peekable(),
        last: Span::default(),
    };
    let mut all = || {
        let count = reader.number("the number of problems", 1..=u64::MAX)?;
        let problems = (0..count).map(|_| reader.problem(has_seeds)).collect::<Result<Vec<_>>>()?;
        match reader.words.peek() {
            None => Ok(problems),
            Some(_) => Err(reader.error(format!(
                "the file says that it has {}, but goes on after this",
                counted(count as usize, "problem")
            ))),
        }
    };
    all().map_err(|error| (reader.last.end, error))
}

pub fn translate(source: &Source) -> Result<String> {
    // Some files have no seeds. If neither reading fits, the one that came further has found the real mistake.
    let problems = read(source, true)
        .or_else(|with| read(source, false).map_err(|without| if without.0 > with.0 { without.1 } else { with.1 }))?;
    let pick = |of: &dyn Fn(&Problem) -> String| {
        let choices: Vec<String> = problems.iter().map(of).collect();
        if choices.iter().all(|choice| *choice == choices[0]) {
            choices[0].clone()
        } else {
            quoted(&format!("pick(problem, {})", choices.join(", ")))
        }
    };
    let vector = |[x, y, z]: [u64; 3]| format!("({x}, {y}, {z})");
    let names: BTreeSet<u64> = problems.iter().flat_map(|problem| problem.types.keys().copied()).collect();
    if names.len().saturating_mul(problems.len()) > MOST_ENTRIES {
        return Err(source
            .error(format!("its problems times its box types are past the limit of {}", grouped(MOST_ENTRIES as u64)))
            .help("split the file"));
    }
    let (mut solids, mut parts) = (String::new(), String::new());
    for name in names {
        let cargo = |problem: &Problem| problem.types.get(&name).copied().unwrap_or(([1; 3], [1; 3], 0));
        solids += &format!("        \"{name}\": (shape: Box(size: {})),\n", pick(&|problem| vector(cargo(problem).0)));
        let (vertical, count) =
            (pick(&|problem| vector(cargo(problem).1)), pick(&|problem| cargo(problem).2.to_string()));
        parts += &format!("            \"{name}\": (count: {count}, vertical: {vertical}),\n");
    }
    let (title, count, container) = (title(source), problems.len(), pick(&|problem| vector(problem.container)));
    Ok(format!(
        r#"(
    format: 1,
    title: {title},
    about: "Container loading, from an OR-Library file.",
    parameters: {{
        "problem": (default: 1, whole: true, min: 1, max: {count}, about: "Which of the file's problems"),
        "support": (default: 0, min: 0, max: 1, about: "The share of each box's base that must rest on something"),
    }},
    solids: {{
{solids}    }},
    container: Box(size: {container}),
    pack: (
        parts: {{
{parts}        }},
        support: support,
    ),
)
"#
    ))
}
