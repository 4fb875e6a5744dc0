//! Writing a script as a document.
//!
//! Each rule of the script is a non-terminal symbol, and so is a call of a primitive, since that too waits its
//! turn. Each definition is a rule that replaces its symbol by arrays of others, and a call of a primitive becomes that.

use rustc_hash::{FxHashMap, FxHashSet};

use super::parse::{Action, Block, Callee, Script};
use super::preprocess::{Slider, number};
use super::tokens::MIDDLE;
use crate::error::Source;
use crate::formats::ron::{quoted, title};
use crate::geometry::{Bounds, Triangle, area_normal};

/// Scripts make many small parts, which share their faces, and `maxobjects` limits them already.
const MOST_FACES: u64 = 100_000_000;
/// Lines and triangles are solids here, this thick against the unit cube.
const THIN: f64 = 0.02;

pub(super) fn document(source: &Source, script: &Script, sliders: &[Slider]) -> String {
    let mut primitives: Vec<&Callee> = script.callees().filter(|callee| callee.primitive().is_some()).collect();
    primitives.sort_by_key(|callee| &callee.name);
    primitives.dedup_by_key(|callee| &callee.name);
    let seed = script.definitions[0].actions.iter().rev().find_map(|action| match action {
        Action::Set("Seed", seed) => Some(number(seed)),
        _ => None,
    });
    let writer = Writer::new(script, seed.flatten());
    let names = &writer.names;

    let drawn = || primitives.iter().filter_map(|callee| Some((&callee.name, solid(script, callee)?)));
    let pending = names.iter().map(|name| symbol(name)).chain(primitives.iter().map(|callee| pending(callee)));
    let rules = (0..script.definitions.len())
        .map(|number| writer.rule(number))
        .chain(primitives.iter().map(|callee| writer.drawing(callee)));
    let calls = names.iter().map(|name| writer.call(name)).chain(primitives.iter().map(|callee| {
        format!(
            "{}: [(rule: {}, object: {})]",
            self::pending(callee),
            quoted(&format!("draw {}", callee.name)),
            callee.name != "template"
        )
    }));
    let fields = [
        "format: 1".to_owned(),
        format!("title: {}", title(source)),
        "about: \"An EisenScript.\"".to_owned(),
        format!("parameters: {}", lines('{', sliders.iter().map(parameter), 1)),
        format!("define: {{\"{MIDDLE}\": (0.5, 0.5, 0.5)}}"),
        format!("solids: {}", lines('{', drawn().flat_map(|(_, solids)| solids), 1)),
        format!(
            "symbols: {}",
            lines(
                '(',
                [
                    format!("terminal: [{}]", join(drawn().map(|(name, _)| quoted(name)))),
                    format!("non_terminal: [{}]", join(pending.clone())),
                ],
                1
            )
        ),
        format!("start: [(symbol: {})]", symbol(names[0])),
        format!(
            "rules: {}",
            lines(
                '{',
                rules.chain([format!(
                    "\"drop a call\": (find: Symbol(is: \"?call\", among: [{}]), steps: [Delete(Match)])",
                    join(pending)
                )]),
                1
            )
        ),
        format!("derive: [StructureSynth(depth_first: {}, calls: {})]", script.is_depth_first, lines('{', calls, 1)),
        "finish: [All(\"drop a call\")]".to_owned(),
        format!("seed: {}", writer.run_seed.map_or(1, |seed| seed as i64 as u32)),
        "budget: Seconds(60)".to_owned(),
        format!("max_faces: {MOST_FACES}"),
    ];
    lines('(', fields, 0) + "\n"
}

struct Writer<'a> {
    script: &'a Script,
    /// The last seed that the top level sets. It becomes the document's, so that a run can choose another.
    run_seed: Option<f64>,
    /// Of the script's rules, each once, and the numbers of the definitions of each.
    names: Vec<&'a str>,
    namesakes: FxHashMap<&'a str, Vec<usize>>,
    /// For a symbol, those of the rules that retire to it.
    retirees: FxHashMap<String, Vec<String>>,
}

impl<'a> Writer<'a> {
    fn new(script: &'a Script, run_seed: Option<f64>) -> Self {
        let mut writer = Self {
            script,
            run_seed,
            names: Vec::new(),
            namesakes: FxHashMap::default(),
            retirees: FxHashMap::default(),
        };
        let mut successions = FxHashSet::default();
        for (number, definition) in script.definitions.iter().enumerate() {
            let namesakes = writer.namesakes.entry(&definition.name).or_default();
            writer.names.extend(namesakes.is_empty().then_some(&*definition.name));
            namesakes.push(number);
            if let Some(heir) = &definition.successor
                && successions.insert((&heir.name, &definition.name))
            {
                writer.retirees.entry(pending(heir)).or_default().push(symbol(&definition.name));
            }
        }
        writer
    }

    fn rule_name(&self, number: usize) -> String {
        let name = &self.script.definitions[number].name;
        match &self.namesakes[&**name][..] {
            [_] => quoted(name),
            all => quoted(&format!("{name} ({})", all.partition_point(|&other| other <= number))),
        }
    }

    /// A rule also takes over the calls of those that retire to it, however indirectly.
    fn find(&self, own: String) -> String {
        let (mut symbols, mut known, mut next) = (vec![&*own], FxHashSet::from_iter([&*own]), 0);
        while let Some(&heir) = symbols.get(next) {
            let retirees = self.retirees.get(heir).into_iter().flatten().map(String::as_str);
            symbols.extend(retirees.filter(|symbol| known.insert(symbol)));
            next += 1;
        }
        match &symbols[..] {
            [own] => format!("find: Symbol(is: {own})"),
            _ => format!("find: Symbol(is: \"?call\", among: [{}])", symbols.join(", ")),
        }
    }

    fn rule(&self, number: usize) -> String {
        let definition = &self.script.definitions[number];
        let array = |blocks: &[Block], callee: &Callee| {
            // Everything starts out red, by a tint that changes nothing else.
            let red = (number == 0).then(|| "(hue: 0)".to_owned());
            let strides = join(red.into_iter().chain(blocks.iter().map(|block| self.stride(block))));
            let along = if strides.is_empty() { strides } else { format!(", along: [{strides}]") };
            format!("Array(symbol: {}{along})", pending(callee))
        };
        let arrays = definition.actions.iter().filter_map(|action| match action {
            Action::Call(blocks, callee) => Some(array(blocks, callee)),
            _ => None,
        });
        let steps = lines('[', arrays.chain(["Delete(Match)".to_owned()]), 2);
        format!("{}: ({}, steps: {steps})", self.rule_name(number), self.find(symbol(&definition.name)))
    }

    fn drawing(&self, callee: &Callee) -> String {
        let round = if matches!(&*callee.name, "sphere" | "dot") { ", round: true" } else { "" };
        let step = match (solid(self.script, callee), quoted(&callee.name)) {
            (None, _) => "Delete(Match)".to_owned(),
            // Parts are listed in the order of their drawing. Only breadth first is that the order of their calls.
            (_, name) if self.script.is_depth_first => format!("Array(symbol: {name}{round}), Delete(Match)"),
            (_, name) => format!("Become(symbol: {name}{round})"),
        };
        format!("{}: ({}, steps: [{step}])", quoted(&format!("draw {}", callee.name)), self.find(pending(callee)))
    }

    fn stride(&self, block: &Block) -> String {
        let mut fields =
            Vec::from_iter(block.times.as_ref().map(|times| format!("times: {}", expression(&at_least_one(times)))));
        fields.extend((!block.motions.is_empty()).then(|| format!("by: \"{}\"", block.motions.join(" * "))));
        fields.extend(block.colour.as_ref().map(|colour| match colour {
            Some(name) => format!("colour: Is({name})"),
            None => format!("colour: {}", self.script.pool.as_deref().unwrap_or("AnyHue")),
        }));
        let channels = [("hue", " + "), ("saturation", " * "), ("brightness", " * "), ("alpha", " * ")];
        let given = channels.into_iter().zip(&block.shifts).filter(|(_, terms)| !terms.is_empty());
        fields.extend(
            given.map(|((channel, operator), terms)| format!("{channel}: {}", expression(&terms.join(operator)))),
        );
        fields
            .extend(block.blend.as_ref().map(|(colour, weight)| format!("blend: ({colour}, {})", expression(weight))));
        format!("({})", fields.join(", "))
    }

    fn call(&self, name: &str) -> String {
        let choice = |&number: &usize| {
            let definition = &self.script.definitions[number];
            let mut fields = vec![format!("rule: {}", self.rule_name(number))];
            fields.extend(definition.weight.as_ref().map(|weight| format!("weight: {}", expression(weight))));
            fields.extend(definition.depth.as_ref().map(|depth| format!("depth: {}", expression(depth))));
            fields.extend(definition.successor.as_ref().map(|successor| format!("then: {}", pending(successor))));
            fields.extend(Some(self.settings(number)).filter(|set| !set.is_empty()).map(|set| format!("set: [{set}]")));
            format!("({})", fields.join(", "))
        };
        format!("{}: [{}]", symbol(name), join(self.namesakes[name].iter().map(choice)))
    }

    fn settings(&self, definition: usize) -> String {
        let (mut calls, mut settings) = (vec!["0".to_owned()], Vec::new());
        for action in &self.script.definitions[definition].actions {
            match action {
                Action::Call(blocks, _) => {
                    let counts = blocks.iter().filter_map(|block| block.times.as_deref()).map(at_least_one);
                    calls.push(counts.reduce(|a, b| format!("{a} * {b}")).unwrap_or_else(|| "1".to_owned()));
                }
                Action::Set("Seed", seed)
                    if definition == 0 && self.run_seed.is_some() && number(seed) == self.run_seed =>
                {
                    settings.push("RunSeed".to_owned());
                }
                Action::Set(name @ "SyncRandom", value) => settings.push(format!("{name}({value})")),
                Action::Set(name, value) => settings.push(format!("{name}({})", expression(value))),
                Action::InitialSeed => settings.push(format!("InitialSeed(after: {})", expression(&calls.join(" + ")))),
            }
        }
        settings.join(", ")
    }
}

fn at_least_one(count: &str) -> String {
    number(count).map_or_else(|| format!("max(1, round({count}))"), |count| count.max(1.0).to_string())
}

fn expression(text: &str) -> String {
    if text.parse::<f64>().is_ok_and(|number| number.abs() < 1e15) { text.to_owned() } else { format!("\"{text}\"") }
}

/// A name that begins with `?` would be taken for a variable.
fn symbol(rule: &str) -> String {
    quoted(&if rule.starts_with('?') { format!("rule {rule}") } else { rule.to_owned() })
}

/// The symbol that stands for a call until its turn comes.
fn pending(callee: &Callee) -> String {
    if callee.primitive().is_some() { quoted(&format!("call {}", callee.name)) } else { symbol(&callee.name) }
}

fn parameter(slider: &Slider) -> String {
    let range = slider.range.map(|(low, high)| format!(", slider: ({low:?}, {high:?})")).unwrap_or_default();
    format!(
        "{}: (default: {:?}, whole: {}{range})",
        quoted(&slider.name),
        number(&slider.default).unwrap_or(0.0),
        slider.is_whole
    )
}

/// The definitions of a primitive's solid, and before it of what that is made of; nothing if it draws nothing.
fn solid(script: &Script, callee: &Callee) -> Option<Vec<String>> {
    let bar = |name: &str, size: [f64; 3]| {
        format!("\"{name}\": (shape: Box(size: {:?}), at: \"move({MIDDLE} - {0:?} / 2)\")", (size[0], size[1], size[2]))
    };
    let ball = |name: &str, radius: f64| {
        format!("\"{name}\": (shape: Sphere(radius: {radius}, sides: 16), at: \"move({MIDDLE})\")")
    };
    let inner = 1.0 - 2.0 * THIN;
    Some(match callee.primitive()? {
        name @ ("box" | "mesh") => vec![format!("\"{name}\": (shape: Box(size: (1, 1, 1)))")],
        "sphere" => vec![ball("sphere", 0.5)],
        "dot" => vec![ball("dot", 2.0 * THIN)],
        "line" => vec![bar("line", [1.0, THIN, THIN])],
        "grid" => vec![
            bar("block", [1.0; 3]),
            bar("x bore", [2.0, inner, inner]),
            bar("y bore", [inner, 2.0, inner]),
            bar("z bore", [inner, inner, 2.0]),
            "\"grid\": (shape: Difference([\"block\", \"x bore\", \"y bore\", \"z bore\"]))".to_owned(),
        ],
        "triangle" => {
            let position: usize = callee.name.split_once(' ')?.1.parse().ok()?;
            vec![format!(
                "{}: (name: \"triangle\", shape: {})",
                quoted(&callee.name),
                sheet(&script.triangles[position - 1])?
            )]
        }
        _ => return None,
    })
}

/// A thin prism round a triangle; nothing if that has next to no area.
fn sheet(triangle: &Triangle) -> Option<String> {
    let size = Bounds::around(*triangle).longest_side();
    let rise = area_normal(triangle).try_normalize(1e-5 * size * size)? * size * THIN / 4.0;
    let points = [-1.0, 1.0].into_iter().flat_map(|side| triangle.map(|corner| corner + rise * side));
    let faces = "[[2, 1, 0], [3, 4, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]]";
    Some(format!(
        "Polyhedron(points: [{}], faces: {faces})",
        join(points.map(|point| format!("{:?}", (point.x, point.y, point.z))))
    ))
}

fn join(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

/// One item a line, in brackets that stand `depth` levels in.
fn lines(opening: char, items: impl IntoIterator<Item = String>, depth: usize) -> String {
    let indent = "    ".repeat(depth);
    let closing = match opening {
        '(' => ')',
        '[' => ']',
        _ => '}',
    };
    let body: String = items.into_iter().map(|item| format!("\n{indent}    {item},")).collect();
    if body.is_empty() { format!("{opening}{closing}") } else { format!("{opening}{body}\n{indent}{closing}") }
}
