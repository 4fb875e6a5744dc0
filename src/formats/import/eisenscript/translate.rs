//! Describing a script as a structure grammar.
//!
//! Each rule of the script is a non-terminal symbol, and so is a call of a primitive, since that too waits in the queue
//! of calls. Each definition is a rule that replaces its symbol by arrays of others.

use rustc_hash::{FxHashMap, FxHashSet};

use super::parse::{Callee, Definition, Script, ScriptAction, TransformBlock, expression};
use super::preprocess::{Slider, number};
use super::tokens::MIDDLE;
use crate::document::description::{
    Budget, Choice, Derive, Description, ElementKind, Find, FindFields, Paint, Parameter, Rule, Setting, Shape,
    SolidDefinition, Start, Step, Stride, Symbols, Target,
};
use crate::document::notation::{Entries, Expr, Name};
use crate::geometry::{Bounds, Triangle, area_normal};

/// Scripts make many small parts, which share their faces, and `maxobjects` limits them already.
const MAX_FACES: f64 = 1e8;
/// Lines and triangles become solids, whose thickness is in proportion to this share of the unit cube.
const THICKNESS: f64 = 0.02;
const DROP_RULE: &str = "drop a call";

pub(super) fn describe(script: &Script, sliders: &[Slider], empty: Description) -> Description {
    let mut primitives: Vec<&Callee> = script.callees().filter(|callee| callee.primitive().is_some()).collect();
    primitives.sort_by_key(|callee| &callee.name);
    primitives.dedup_by_key(|callee| &callee.name);
    let translator = Translator::new(script);
    let names = &translator.names;

    let drawn = || primitives.iter().filter_map(|callee| Some((callee.name.as_str(), solids(script, callee)?)));
    let calls = names.iter().map(|name| translator.call(name)).chain(primitives.iter().map(|callee| {
        let choice = Choice { rule: drawing_rule(callee), object: callee.name != "template", ..Choice::default() };
        (call_symbol(callee), vec![choice])
    }));
    let calls = Entries::from_iter(calls);
    let non_terminal: Vec<Name> = calls.0.iter().map(|(symbol, _)| symbol.clone()).collect();
    let rules = (0..script.definitions.len())
        .map(|number| translator.rule(number))
        .chain(primitives.iter().map(|callee| translator.drawing(callee)))
        .chain([(DROP_RULE.into(), rule_for("?call".into(), non_terminal.clone(), vec![Step::Delete(Target::Match)]))]);
    let terminal = drawn().map(|(name, _)| name.into()).collect();
    Description {
        parameters: sliders.iter().map(parameter).collect(),
        define: Entries::from_iter([(MIDDLE.into(), [0.5; 3].into())]),
        solids: drawn().flat_map(|(_, solids)| solids).collect(),
        rules: rules.collect(),
        symbols: Some(Symbols { terminal, non_terminal, ..Symbols::default() }),
        start: vec![Start { symbol: Some(rule_symbol(names[0])), ..Start::default() }],
        derive: vec![Derive::StructureSynth { calls, depth_first: script.is_depth_first }],
        finish: vec![Derive::All(DROP_RULE.into())],
        seed: Some(translator.run_seed.map_or(1, |seed| u64::from(seed as i64 as u32))),
        budget: Some(Budget::Seconds(60.0.into())),
        max_faces: Some(MAX_FACES.into()),
        ..empty
    }
}

struct Translator<'a> {
    script: &'a Script,
    /// The last seed that the top level sets. It becomes the document's, so that a run can choose another.
    run_seed: Option<f64>,
    /// The names of the script's rules, each once, and the definitions that each name has.
    names: Vec<&'a str>,
    definitions: FxHashMap<&'a str, Vec<usize>>,
    /// For a symbol, the symbols of the rules that turn into it at their maximum depth.
    predecessors: FxHashMap<String, Vec<Name>>,
}

impl<'a> Translator<'a> {
    fn new(script: &'a Script) -> Self {
        let seed = |action: &ScriptAction| {
            if let ScriptAction::Set(Setting::Seed(seed)) = action { Some(seed.number()) } else { None }
        };
        let run_seed = script.definitions[0].actions.iter().rev().find_map(seed).flatten();
        let (names, definitions, predecessors) = Default::default();
        let (mut translator, mut seen) =
            (Self { script, run_seed, names, definitions, predecessors }, FxHashSet::default());
        for (number, Definition { name, successor, .. }) in script.definitions.iter().enumerate() {
            let definitions = translator.definitions.entry(name).or_default();
            translator.names.extend(definitions.is_empty().then_some(name.as_str()));
            definitions.push(number);
            if let Some(successor) = successor.as_ref().filter(|successor| seen.insert((&successor.name, name))) {
                translator.predecessors.entry(call_symbol(successor).value).or_default().push(rule_symbol(name));
            }
        }
        translator
    }

    fn rule_name(&self, number: usize) -> Name {
        let Definition { name, location, .. } = &self.script.definitions[number];
        match &self.definitions[&**name][..] {
            [_] => Name::at(name, *location),
            all => Name::at(format!("{name} ({})", all.partition_point(|&other| other <= number)), *location),
        }
    }

    /// A rule that matches its `own` symbol and those of its predecessors, however indirect.
    fn rule_on(&self, own: Name, steps: Vec<Step>) -> Rule {
        let (mut known, mut symbols, mut next) = (FxHashSet::from_iter([own.value.clone()]), vec![own], 0);
        while let Some(symbol) = symbols.get(next) {
            let predecessors = self.predecessors.get(&symbol.value).into_iter().flatten();
            symbols.extend(predecessors.filter(|symbol| known.insert(symbol.value.clone())).cloned());
            next += 1;
        }
        let symbol = if symbols.len() == 1 { symbols.remove(0) } else { "?call".into() };
        rule_for(symbol, symbols, steps)
    }

    fn rule(&self, number: usize) -> (Name, Rule) {
        let definition = &self.script.definitions[number];
        let array = |action: &ScriptAction| {
            let ScriptAction::Call(blocks, callee) = action else { return None };
            // Everything starts out red. A hue shift of zero sets that colour and changes nothing else.
            let red = (number == 0).then(|| Stride { hue: Some(0.0.into()), ..Stride::default() });
            let along = red.into_iter().chain(blocks.iter().map(|block| self.stride(block))).collect();
            Some(Step::Array { symbol: call_symbol(callee), along, round: false })
        };
        let steps = definition.actions.iter().filter_map(array).chain([Step::Delete(Target::Match)]);
        (self.rule_name(number), self.rule_on(rule_symbol(&definition.name), steps.collect()))
    }

    fn drawing(&self, callee: &Callee) -> (Name, Rule) {
        let (symbol, round) = (Name::at(&callee.name, callee.location), matches!(&*callee.name, "sphere" | "dot"));
        let steps = match solids(self.script, callee) {
            None => vec![Step::Delete(Target::Match)],
            // Parts are listed in the order in which they are drawn. `Become` keeps the call's position in the list,
            // which is right only in a breadth-first script.
            _ if self.script.is_depth_first => {
                vec![Step::Array { symbol, along: Vec::new(), round }, Step::Delete(Target::Match)]
            }
            _ => vec![Step::Become { on: Target::Match, symbol, round }],
        };
        (drawing_rule(callee), self.rule_on(call_symbol(callee), steps))
    }

    fn stride(&self, block: &TransformBlock) -> Stride {
        let joined = |terms: &[String], operator: &str| {
            (!terms.is_empty()).then(|| expression(&terms.join(operator)).at(block.location))
        };
        let random = || self.script.pool.clone().unwrap_or(Paint::AnyHue);
        Stride {
            times: block.times.as_ref().map(|times| expression(&at_least_one(times)).at(block.location)),
            by: joined(&block.motions, " * "),
            colour: block.colour.clone().map(|colour| colour.map_or_else(random, Paint::Is)),
            hue: joined(&block.shifts[0], " + "),
            saturation: joined(&block.shifts[1], " * "),
            brightness: joined(&block.shifts[2], " * "),
            alpha: joined(&block.shifts[3], " * "),
            blend: block.blend.clone(),
        }
    }

    fn call(&self, name: &str) -> (Name, Vec<Choice>) {
        let choice = |&number: &usize| {
            let Definition { weight, depth, successor, .. } = &self.script.definitions[number];
            let (rule, then, set) =
                (self.rule_name(number), successor.as_ref().map(call_symbol), self.settings(number));
            Choice { rule, weight: weight.clone(), depth: depth.clone(), then, object: false, set }
        };
        (rule_symbol(name), self.definitions[name].iter().map(choice).collect())
    }

    fn settings(&self, definition: usize) -> Vec<Setting> {
        let (mut calls, mut settings) = (vec!["0".to_owned()], Vec::new());
        let is_run_seed = |seed: &Expr| definition == 0 && self.run_seed.is_some() && seed.number() == self.run_seed;
        for action in &self.script.definitions[definition].actions {
            match action {
                ScriptAction::Call(blocks, _) => {
                    let counts = blocks.iter().filter_map(|block| block.times.as_deref()).map(at_least_one);
                    calls.push(counts.reduce(|a, b| format!("{a} * {b}")).unwrap_or_else(|| "1".to_owned()));
                }
                ScriptAction::Set(Setting::Seed(seed)) if is_run_seed(seed) => settings.push(Setting::RunSeed),
                ScriptAction::Set(setting) => settings.push(setting.clone()),
                ScriptAction::InitialSeed => {
                    settings.push(Setting::InitialSeed { after: expression(&calls.join(" + ")) })
                }
            }
        }
        settings
    }
}

fn rule_for(symbol: Name, among: Vec<Name>, steps: Vec<Step>) -> Rule {
    let fields = FindFields { is: Some(symbol), among, ..FindFields::default() };
    Rule::new(Find { tag: ElementKind::Symbol, fields }, steps)
}

fn at_least_one(count: &str) -> String {
    number(count).map_or_else(|| format!("max(1, round({count}))"), |count| count.max(1.0).to_string())
}

/// A name that begins with `?` would be taken for a variable.
fn rule_symbol(rule: &str) -> Name {
    if rule.starts_with('?') { format!("rule {rule}").as_str().into() } else { rule.into() }
}

/// The symbol that stands for a call until its turn comes.
fn call_symbol(callee: &Callee) -> Name {
    let name = callee.primitive().map_or_else(|| rule_symbol(&callee.name).value, |_| format!("call {}", callee.name));
    Name::at(name, callee.location)
}

fn drawing_rule(callee: &Callee) -> Name {
    Name::at(format!("draw {}", callee.name), callee.location)
}

fn parameter(slider: &Slider) -> (Name, Parameter) {
    let (default, range) =
        (number(&slider.default).unwrap_or(0.0).into(), slider.range.map(|(low, high)| (low.into(), high.into())));
    (slider.name.as_str().into(), Parameter { default, whole: slider.is_whole, slider: range, ..Parameter::default() })
}

/// A primitive's solid, after those that it is made of. Returns `None` if it draws nothing.
fn solids(script: &Script, callee: &Callee) -> Option<Vec<(Name, SolidDefinition)>> {
    let define = |name: &str, shape: Shape, at: Option<String>| {
        (Name::at(name, callee.location), SolidDefinition { at: at.as_deref().map(Expr::text), ..shape.into() })
    };
    let bar = |name: &str, size: [f64; 3]| {
        let at = format!("move({MIDDLE} - {} / 2)", Expr::from(size).notation);
        define(name, Shape::Box { size: size.into() }, Some(at))
    };
    let ball = |name: &str, radius: f64| {
        define(name, Shape::Sphere { radius: radius.into(), sides: Some(16.0.into()) }, Some(format!("move({MIDDLE})")))
    };
    let inner = 1.0 - 2.0 * THICKNESS;
    Some(match callee.primitive()? {
        name @ ("box" | "mesh") => vec![define(name, Shape::Box { size: [1.0; 3].into() }, None)],
        "sphere" => vec![ball("sphere", 0.5)],
        "dot" => vec![ball("dot", 2.0 * THICKNESS)],
        "line" => vec![bar("line", [1.0, THICKNESS, THICKNESS])],
        "grid" => vec![
            bar("block", [1.0; 3]),
            bar("x bore", [2.0, inner, inner]),
            bar("y bore", [inner, 2.0, inner]),
            bar("z bore", [inner, inner, 2.0]),
            define("grid", Shape::Difference(["block", "x bore", "y bore", "z bore"].map(Name::from).into()), None),
        ],
        "triangle" => {
            let position: usize = callee.name.split_once(' ')?.1.parse().ok()?;
            let (name, solid) = define(&callee.name, thin_prism(&script.triangles[position - 1])?, None);
            vec![(name, SolidDefinition { name: Some("triangle".into()), ..solid })]
        }
        _ => return None,
    })
}

/// Returns `None` if the triangle has next to no area.
fn thin_prism(triangle: &Triangle) -> Option<Shape> {
    let size = Bounds::around(*triangle).longest_side();
    let rise = area_normal(triangle).try_normalize(1e-5 * size * size)? * size * THICKNESS / 4.0;
    let points = [-1.0, 1.0].into_iter().flat_map(|side| triangle.map(|corner| corner + rise * side));
    let faces = vec![vec![2, 1, 0], vec![3, 4, 5], vec![0, 1, 4, 3], vec![1, 2, 5, 4], vec![2, 0, 3, 5]];
    Some(Shape::Polyhedron { points: points.map(|point| <[f64; 3]>::from(point).into()).collect(), faces })
}
