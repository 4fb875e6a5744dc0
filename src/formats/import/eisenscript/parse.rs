//! From the words of a script to its rules. Numbers and transforms become expressions of ours.

use rustc_hash::{FxHashMap, FxHashSet};

use super::preprocess::number;
use super::tokens::{MIDDLE, ScriptToken};
use crate::design::Colour;
use crate::document::description::{Paint, Setting};
use crate::document::notation::{Expr, Name};
use crate::error::{Error, Location, Result, Source, Span, Warning};
use crate::geometry::{Point, Triangle, exact_key};

pub(super) const PRIMITIVES: [&str; 9] =
    ["box", "sphere", "grid", "dot", "line", "mesh", "cylinder", "template", "triangle"];
const OPERATORS: [&str; 22] = [
    "x",
    "y",
    "z",
    "rx",
    "ry",
    "rz",
    "s",
    "fx",
    "fy",
    "fz",
    "matrix",
    "reflect",
    "h",
    "hue",
    "sat",
    "b",
    "brightness",
    "a",
    "alpha",
    "c",
    "color",
    "blend",
];
const SETTINGS: [&str; 10] = [
    "maxdepth",
    "maxobjects",
    "minsize",
    "maxsize",
    "seed",
    "syncrandom",
    "recursion",
    "colorpool",
    "background",
    "rng",
];
/// The settings of Structure Synth's camera and renderers.
const IGNORED: [&str; 7] = ["translation", "rotation", "pivot", "scale", "perspective-angle", "opengl", "template"];

#[derive(Default)]
pub(super) struct Script {
    /// The script's top level, followed by its rules.
    pub definitions: Vec<Definition>,
    pub triangles: Vec<Triangle>,
    pub is_depth_first: bool,
    /// What `color random` draws from, unless that is any hue.
    pub pool: Option<Paint>,
    pub notes: Vec<Warning>,
}

#[derive(Default)]
pub(super) struct Definition {
    pub name: String,
    pub location: Location,
    pub weight: Option<Expr>,
    pub depth: Option<Expr>,
    pub successor: Option<Callee>,
    pub actions: Vec<ScriptAction>,
}

/// A rule or a primitive. Triangles are numbered: `triangle 2`.
pub(super) struct Callee {
    pub name: String,
    pub location: Location,
}

pub(super) enum ScriptAction {
    Call(Vec<TransformBlock>, Callee),
    Set(Setting),
    InitialSeed,
}

#[derive(Default)]
pub(super) struct TransformBlock {
    pub location: Location,
    pub times: Option<String>,
    pub motions: Vec<String>,
    /// `Some(None)` is a random colour.
    pub colour: Option<Option<Name>>,
    /// The terms of the hue, and the factors of the saturation, the brightness and the alpha.
    pub shifts: [Vec<String>; 4],
    pub blend: Option<(Name, Expr)>,
}

impl Callee {
    pub fn primitive(&self) -> Option<&'static str> {
        PRIMITIVES.into_iter().find(|&primitive| Some(primitive) == self.name.split(' ').next())
    }
}

impl Script {
    pub fn callees(&self) -> impl Iterator<Item = &Callee> {
        self.definitions.iter().flat_map(|definition| {
            let called = definition.actions.iter().filter_map(|action| match action {
                ScriptAction::Call(_, callee) => Some(callee),
                _ => None,
            });
            called.chain(&definition.successor)
        })
    }
}

pub(super) fn parse(source: &Source, tokens: &[ScriptToken]) -> Result<Script> {
    let mut parser = ScriptParser { source, tokens, script: Script::default(), triangles: FxHashMap::default() };
    let (mut top, mut rules) = (Definition { name: "the script".to_owned(), ..Definition::default() }, Vec::new());
    while !parser.tokens.is_empty() {
        if parser.take("rule") { rules.push(parser.rule()?) } else { top.actions.extend(parser.action()?) }
    }
    let script = Script { definitions: std::iter::once(top).chain(rules).collect(), ..parser.script };
    let names = || script.definitions[1..].iter().map(|definition| definition.name.as_str());
    let known: FxHashSet<&str> = names().collect();
    if let Some(Callee { name, location }) =
        script.callees().find(|callee| callee.primitive().is_none() && !known.contains(&*callee.name))
    {
        let error = source.error_at(source.span_at(*location), format!("there is no rule called `{name}`"));
        return Err(error.suggest(name, names().chain(PRIMITIVES)));
    }
    Ok(script)
}

struct ScriptParser<'a> {
    source: &'a Source,
    tokens: &'a [ScriptToken],
    script: Script,
    /// The positions of the script's triangles, by the bits of their coordinates.
    triangles: FxHashMap<[[u64; 3]; 3], usize>,
}

impl<'a> ScriptParser<'a> {
    fn take(&mut self, word: &str) -> bool {
        self.next_if(|token| token.word == word && token.number.is_none()).is_some()
    }

    fn next_if(&mut self, fits: impl FnOnce(&ScriptToken) -> bool) -> Option<&'a ScriptToken> {
        let (first, rest) = self.tokens.split_first().filter(|(first, _)| fits(first))?;
        self.tokens = rest;
        Some(first)
    }

    fn expected(&self, what: &str) -> Error {
        let end = self.source.text.trim_end().len();
        match self.tokens.first() {
            Some(token) => self.source.error_at(token.span, format!("expected {what}, but found `{}`", token.word)),
            None => self.source.error_at(Span::new(end, end), format!("expected {what}, but the script ends")),
        }
    }

    fn word(&mut self, what: &str) -> Result<&'a ScriptToken> {
        self.next_if(|token| !["{", "}", "*", ">"].contains(&token.word.as_str())).ok_or_else(|| self.expected(what))
    }

    fn number_if_any(&mut self) -> Option<String> {
        self.next_if(|token| token.number.is_some()).and_then(|token| token.number.clone())
    }

    fn number(&mut self) -> Result<String> {
        self.number_if_any().ok_or_else(|| self.expected("a number"))
    }

    /// The number that `read` takes, with its location.
    fn located(&mut self, read: fn(&mut Self) -> Result<String>) -> Result<Expr> {
        let location = self.tokens.first().map(|token| self.source.location(token.span));
        Ok(expression(&read(self)?).at(location.unwrap_or_default()))
    }

    fn numbers(&mut self, count: usize) -> Result<String> {
        Ok((0..count).map(|_| self.number()).collect::<Result<Vec<_>>>()?.join(", "))
    }

    fn whole(&mut self) -> Result<String> {
        let is_whole = |token: &ScriptToken| {
            token.number.is_some() && number(&token.word).is_none_or(|value| value.fract() == 0.0)
        };
        self.next_if(is_whole).and_then(|token| token.number.clone()).ok_or_else(|| self.expected("a whole number"))
    }

    fn name(&mut self) -> Result<&'a ScriptToken> {
        let is_name = |token: &ScriptToken| {
            token.number.is_none()
                && !token.word.starts_with(|c: char| c.is_ascii_digit())
                && !["rule", "set", "{", "}", "*", ">"].contains(&token.word.as_str())
        };
        self.next_if(is_name).ok_or_else(|| self.expected("the name of a rule or a primitive"))
    }

    fn rule(&mut self) -> Result<Definition> {
        let token = self.name()?;
        if PRIMITIVES.contains(&token.word.as_str()) {
            let message = format!("`{}` is a primitive, and cannot be the name of a rule", token.word);
            return Err(self.source.error_at(token.span, message));
        }
        let location = self.source.location(token.span);
        let mut definition = Definition { name: token.word.clone(), location, ..Definition::default() };
        while !self.take("{") {
            if self.take("w") || self.take("weight") {
                definition.weight = Some(self.located(Self::number)?);
            } else if self.take("md") || self.take("maxdepth") {
                definition.depth = Some(self.located(Self::whole)?);
                definition.successor = self.take(">").then(|| self.callee()).transpose()?;
            } else {
                return Err(self.expected("`weight`, `maxdepth` or `{`"));
            }
        }
        while !self.take("}") {
            if self.tokens.first().is_none_or(|next| next.word == "rule") {
                return Err(self.source.error_at(token.span, format!("the rule `{}` has no closing `}}`", token.word)));
            }
            definition.actions.extend(self.action()?);
        }
        Ok(definition)
    }

    fn action(&mut self) -> Result<Option<ScriptAction>> {
        if self.take("set") {
            return self.setting();
        }
        let mut blocks = Vec::new();
        while let Some(next) = self.tokens.first().filter(|next| next.number.is_some() || next.word == "{") {
            let times = next.number.is_some().then(|| self.whole()).transpose()?;
            if times.is_some() && !self.take("*") {
                return Err(self.expected("`*`"));
            }
            blocks.push(TransformBlock { times, ..self.block()? });
        }
        Ok(Some(ScriptAction::Call(blocks, self.callee()?)))
    }

    fn callee(&mut self) -> Result<Callee> {
        let ScriptToken { word, span, .. } = self.name()?;
        let is_primitive = |name: &&str| PRIMITIVES.iter().any(|primitive| name.starts_with(primitive));
        let untagged = word.split_once("::").map(|(name, _)| name).filter(is_primitive);
        let mut name = untagged.unwrap_or(word).to_owned();
        if name == "triangle" || name.starts_with("triangle[") {
            let triangle = triangle(&name)
                .ok_or_else(|| self.source.error_at(*span, "a triangle is written `triangle[x,y,z;x,y,z;x,y,z]`"))?;
            let triangles = &mut self.script.triangles;
            let bits = triangle.map(exact_key);
            let position = *self.triangles.entry(bits).or_insert(triangles.len());
            triangles.extend((position == triangles.len()).then_some(triangle));
            name = format!("triangle {}", position + 1);
        }
        match name.as_str() {
            "mesh" => self.note(*span, "Druse draws a `mesh` as a box"),
            "cylinder" | "template" => self.note(*span, &format!("a `{name}` draws nothing, as in Structure Synth")),
            _ => {}
        }
        Ok(Callee { name, location: self.source.location(*span) })
    }

    fn note(&mut self, span: Span, message: &str) {
        if self.script.notes.iter().all(|note| note.message() != message) {
            self.script.notes.push(self.source.error_at(span, message));
        }
    }

    fn block(&mut self) -> Result<TransformBlock> {
        let opening = self.next_if(|token| token.word == "{").ok_or_else(|| self.expected("`{`"))?;
        let mut block = TransformBlock { location: self.source.location(opening.span), ..TransformBlock::default() };
        while !self.take("}") {
            let ScriptToken { word, span, .. } = self.word("an operator or `}`")?;
            let axis = word[word.len() - usize::from(word.is_ascii())..].to_uppercase();
            let centred = |motion: String| format!("about({MIDDLE}, {motion})");
            match word.as_str() {
                "x" | "y" | "z" => block.motions.push(format!("move({} * {axis})", self.number()?)),
                "rx" | "ry" | "rz" => block.motions.push(centred(format!("turn({axis}, {})", self.number()?))),
                "fx" | "fy" | "fz" => block.motions.push(centred(format!("mirror({axis})"))),
                "s" => block.motions.push(centred(self.scale()?)),
                "matrix" => {
                    let [x, y, z] = [self.numbers(3)?, self.numbers(3)?, self.numbers(3)?];
                    block.motions.push(centred(format!("matrix(({x}), ({y}), ({z}))")));
                }
                "reflect" => match self.numbers(3)? {
                    normal if normal == "0, 0, 0" => {
                        return Err(self.source.error_at(*span, "the normal of a reflection has no length"));
                    }
                    normal => block.motions.push(format!("mirror(({normal}))")),
                },
                "h" | "hue" => block.shifts[0].push(self.number()?),
                "sat" => block.shifts[1].push(self.number()?),
                "b" | "brightness" => block.shifts[2].push(self.number()?),
                "a" | "alpha" => block.shifts[3].push(self.number()?),
                "c" | "color" => {
                    if block.colour.is_some() {
                        block.shifts = Default::default();
                    }
                    block.colour = Some(if self.take("random") { None } else { Some(self.colour()?) });
                }
                "blend" => block.blend = Some((self.colour()?, self.located(Self::number)?)),
                _ => {
                    let error = self.source.error_at(*span, format!("`{word}` is not an operator"));
                    return Err(error.suggest(word, OPERATORS));
                }
            }
        }
        Ok(block)
    }

    /// A script may scale by zero, which Druse's `scale` refuses and its `matrix` allows.
    fn scale(&mut self) -> Result<String> {
        let x = self.number()?;
        let (y, z) = match self.number_if_any() {
            Some(y) => (y, self.number()?),
            None => (x.clone(), x.clone()),
        };
        Ok(match [&x, &y, &z].iter().all(|factor| number(factor).is_some_and(|factor| factor != 0.0)) {
            true if x == y && y == z => format!("scale({x})"),
            true => format!("scale({x}, {y}, {z})"),
            false => format!("matrix({x} * X, {y} * Y, {z} * Z)"),
        })
    }

    fn colour(&mut self) -> Result<Name> {
        let token = self.word("a colour")?;
        self.colour_at(&token.word, token.span)
    }

    /// In a colour of eight hex digits, EisenScript has the alpha first, and CSS has it last.
    fn colour_at(&self, word: &str, span: Span) -> Result<Name> {
        let has_alpha = word.len() == 9 && word.is_ascii() && word.starts_with('#');
        let css = if has_alpha { format!("#{}{}", &word[3..], &word[1..3]) } else { word.to_owned() };
        Colour::parse(&css).ok_or_else(|| self.source.error_at(span, format!("`{word}` is not a colour")))?;
        Ok(Name::at(css, self.source.location(span)))
    }

    fn setting(&mut self) -> Result<Option<ScriptAction>> {
        let key = self.word("the name of a setting")?;
        Ok(Some(ScriptAction::Set(match key.word.as_str() {
            "maxdepth" | "md" => Setting::MaxDepth(self.located(Self::whole)?),
            "maxobjects" => Setting::MaxObjects(self.located(Self::whole)?),
            "minsize" => Setting::MinSize(self.located(Self::number)?),
            "maxsize" => Setting::MaxSize(self.located(Self::number)?),
            "seed" if self.take("initial") => return Ok(Some(ScriptAction::InitialSeed)),
            "seed" => Setting::Seed(self.located(Self::whole)?),
            "syncrandom" => Setting::SyncRandom(self.one_of(["true", "false"])? == "true"),
            _ => return self.global_setting(key).map(|()| None),
        })))
    }

    fn one_of(&mut self, words: [&'static str; 2]) -> Result<&'static str> {
        let found = words.into_iter().find(|word| self.take(word));
        found.ok_or_else(|| self.expected(&format!("`{}` or `{}`", words[0], words[1])))
    }

    fn global_setting(&mut self, key: &ScriptToken) -> Result<()> {
        match key.word.as_str() {
            "recursion" => self.script.is_depth_first |= self.one_of(["depth", "breadth"])? == "depth",
            "rng" if self.one_of(["old", "new"])? == "old" => {
                self.note(key.span, "the old generator differs from machine to machine, so the new one is used")
            }
            "rng" => {}
            "colorpool" => self.script.pool = self.pool()?,
            word if word == "background" || word.starts_with("raytracer::") || IGNORED.contains(&word) => {
                _ = self.word("a value")?
            }
            word => {
                let error = self.source.error_at(key.span, format!("there is no setting `{word}`"));
                return Err(error.suggest(word, SETTINGS));
            }
        }
        Ok(())
    }

    fn pool(&mut self) -> Result<Option<Paint>> {
        let ScriptToken { word, span, .. } = self.word("a pool of colours")?;
        Ok(match word.split_once(':').unwrap_or((word, "")) {
            ("randomhue", _) => None,
            ("randomrgb", _) => Some(Paint::AnyRgb),
            ("greyscale" | "grayscale", _) => Some(Paint::AnyGrey),
            ("list", list) => {
                Some(Paint::OneOf(list.split(',').map(|colour| self.colour_at(colour, *span)).collect::<Result<_>>()?))
            }
            ("image", _) => {
                self.note(*span, "Druse takes no colours from images, so random hues are used");
                None
            }
            _ => {
                let error = self.source.error_at(*span, format!("`{word}` is not a pool of colours"));
                return Err(error.suggest(word, ["randomhue", "randomrgb", "greyscale", "list:red,blue"]));
            }
        })
    }
}

/// A plain number, or else a formula.
pub(super) fn expression(text: &str) -> Expr {
    number(text).map_or_else(|| Expr::text(text), Expr::from)
}

fn triangle(word: &str) -> Option<Triangle> {
    fn three<T>(text: &str, separator: char, read: fn(&str) -> Option<T>) -> Option<[T; 3]> {
        text.split(separator).map(|item| read(item.trim())).collect::<Option<Vec<_>>>()?.try_into().ok()
    }
    three(word.strip_prefix("triangle[")?.strip_suffix(']')?, ';', |point| three(point, ',', number).map(Point::from))
}
