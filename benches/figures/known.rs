//! Problems that are known to have a solution: 40 rectangles are strewn over 40% of a floor, and 60 relations are
//! read off them. It shares no geometry with Druse.

use nalgebra::{Matrix2, Point2, Vector2};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

const ELEMENTS: usize = 40;
const COVER: f64 = 0.4;
/// How much longer than the known distance a limit may be.
const SLACK: f64 = 0.2;
const ACCESS_WIDTH: f64 = 1.0;
/// Of the grid on which a way is looked for.
const CELL: f64 = 0.125;
/// In the middle of each side, so that they can be seen.
const POINTS: [&str; 4] = ["A", "B", "C", "D"];

pub struct Recipe {
    pub name: &'static str,
    /// How many are adjacent, distance, orient, sight and access.
    mix: [usize; 5],
    /// The two things of a distance are among each other's so many nearest.
    nearest: usize,
}

impl Recipe {
    pub const ALL: [Self; 4] = [
        Self { name: "even", mix: [12, 12, 12, 12, 12], nearest: ELEMENTS },
        Self { name: "near", mix: [12, 12, 12, 12, 12], nearest: 4 },
        Self { name: "distances", mix: [8, 34, 8, 5, 5], nearest: 6 },
        Self { name: "adjacencies", mix: [24, 18, 10, 4, 4], nearest: 10 },
    ];
}

#[derive(Clone, Copy)]
struct Piece {
    size: Vector2<f64>,
    quarters: usize,
    centre: Point2<f64>,
    /// How deep the use-space before side 1 is.
    use_depth: f64,
}

/// An upright rectangle, as its centre and half its size.
type Patch = (Point2<f64>, Vector2<f64>);

fn overlap((a, of_a): Patch, (b, of_b): Patch) -> bool {
    ((a - b).abs() - of_a - of_b).max() < -1e-9
}

fn gap(point: Point2<f64>, (centre, half): Patch) -> f64 {
    ((point - centre).abs() - half).sup(&Vector2::zeros()).norm()
}

impl Piece {
    /// Of a side, from 0.
    fn normal(&self, side: usize) -> Vector2<f64> {
        Matrix2::new(0.0, -1.0, 1.0, 0.0).pow(((side + self.quarters) % 4) as u32) * -Vector2::y()
    }

    fn body(&self) -> Patch {
        (self.centre, if self.quarters.is_multiple_of(2) { self.size } else { self.size.yx() } / 2.0)
    }

    fn point(&self, side: usize) -> Point2<f64> {
        self.centre + self.normal(side) * self.size[1 - side % 2] / 2.0
    }

    /// With its use-space.
    fn reach(&self) -> Patch {
        let out = self.normal(0) * self.use_depth / 2.0;
        (self.centre + out, self.body().1 + out.abs())
    }
}

pub struct Known {
    room: Vector2<f64>,
    pieces: Vec<Piece>,
    places: Vec<Point2<f64>>,
    relations: Vec<Value>,
}

impl Known {
    pub fn new(recipe: &Recipe, seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        std::iter::repeat_with(|| Self::attempt(recipe, &mut random)).flatten().next().expect("it never ends")
    }

    fn attempt(recipe: &Recipe, random: &mut Xoshiro256PlusPlus) -> Option<Self> {
        let sizes: Vec<Vector2<f64>> =
            (0..ELEMENTS).map(|_| Vector2::from_fn(|_, _| f64::from(random.random_range(2..=8)) / 2.0)).collect();
        let floor = sizes.iter().map(|size| size.product()).sum::<f64>() / COVER;
        let room = Vector2::new((1.4 * floor).sqrt(), (floor / 1.4).sqrt());
        let places = [(0.0, 0.3), (0.6, 0.0), (1.0, 0.7), (0.3, 1.0)].map(|(x, y)| Point2::new(x * room.x, y * room.y));
        let mut known = Self { room, pieces: Vec::new(), places: places.into(), relations: Vec::new() };
        for (number, size) in sizes.into_iter().enumerate() {
            let is_adjacent = number >= ELEMENTS - recipe.mix[0];
            (0..10_000).find_map(|_| known.strew(size, is_adjacent, random))?;
        }
        let ways = known.ways();
        for (kind, &count) in recipe.mix.iter().enumerate().skip(1) {
            for _ in 0..count {
                let relation = (0..10_000).find_map(|_| known.read_off(kind, recipe.nearest, &ways, random))?;
                known.relations.push(relation);
            }
        }
        Some(known)
    }

    fn strew(&mut self, size: Vector2<f64>, is_adjacent: bool, random: &mut Xoshiro256PlusPlus) -> Option<()> {
        let centre = self.room.map(|side| random.random_range(0.0..side)).into();
        let use_depth = if random.random_bool(0.2) { 1.0 } else { 0.0 };
        let mut piece = Piece { size, quarters: random.random_range(0..4), centre, use_depth };
        let mut relation = None;
        if is_adjacent {
            let (host, side) = (random.random_range(0..self.pieces.len()), random.random_range(0..4));
            let (theirs, own) = (self.pieces[host], (side + self.pieces[host].quarters + 6 - piece.quarters) % 4);
            let play = Some(theirs.size[side % 2] - size[own % 2]).filter(|&play| play >= 0.0)?;
            let slid = theirs.point(side) + theirs.normal(side + 1) * play * random.random_range(-0.5..=0.5);
            piece.centre += slid - piece.point(own);
            let [a, b] = [host, self.pieces.len()].map(name);
            relation = Some(json!({"kind": "adjacent", "a": a, "side_a": side + 1, "b": b, "side_b": own + 1}));
        }
        let (centre, half) = piece.reach();
        let is_inside = (centre.coords - half).min() >= 0.0 && (self.room - centre.coords - half).min() >= 0.0;
        let meets = |other: &Piece| overlap(piece.reach(), other.body()) || overlap(piece.body(), other.reach());
        (is_inside && !self.pieces.iter().any(meets)).then(|| {
            self.pieces.push(piece);
            self.relations.extend(relation);
        })
    }

    /// For each element, the connected sets of places for a disc that touch it.
    fn ways(&self) -> Vec<Vec<usize>> {
        let [columns, rows] = [self.room.x, self.room.y].map(|side| (side / CELL) as usize);
        let at = |cell: usize| Point2::new((cell % columns) as f64, (cell / columns) as f64) * CELL;
        let radius = ACCESS_WIDTH / 2.0 + CELL;
        let is_free = |cell: usize| {
            at(cell).coords.inf(&(self.room - at(cell).coords)).min() > radius
                && self.pieces.iter().all(|piece| gap(at(cell), piece.body()) > radius)
        };
        let (mut free, mut ways) = (Vec::from_iter((0..columns * rows).map(is_free)), vec![Vec::new(); ELEMENTS]);
        for first in 0..free.len() {
            let mut open = vec![first];
            while let Some(cell) = open.pop() {
                if free.get_mut(cell).is_some_and(std::mem::take) {
                    open.extend([cell + 1, cell - 1, cell + columns, cell - columns]);
                    // From so near, and with no other element nearer, the disc can roll up to it.
                    let near = |margin: f64| {
                        (0..ELEMENTS).filter(move |&own| gap(at(cell), self.pieces[own].body()) < radius + margin)
                    };
                    near(CELL).filter(|_| near(3.0 * CELL).count() == 1).for_each(|own| ways[own].push(first));
                }
            }
        }
        ways.iter_mut().for_each(Vec::dedup);
        ways
    }

    fn read_off(
        &self,
        kind: usize,
        nearest: usize,
        ways: &[Vec<usize>],
        random: &mut Xoshiro256PlusPlus,
    ) -> Option<Value> {
        let (a, [side_a, side_b]) = (random.random_range(0..ELEMENTS), [(); 2].map(|()| random.random_range(0..4)));
        let (own, mut others) = (self.pieces[a], Vec::from_iter((0..ELEMENTS + self.places.len()).filter(|&b| b != a)));
        let centre = |b: usize| self.pieces.get(b).map_or_else(|| self.places[b - ELEMENTS], |piece| piece.centre);
        others.sort_by(|&b, &c| (centre(b) - own.centre).norm().total_cmp(&(centre(c) - own.centre).norm()));
        let b = others[random.random_range(0..if kind == 1 { nearest } else { others.len() })];
        let (from, to) = (own.point(side_a), self.pieces.get(b).map_or(centre(b), |piece| piece.point(side_b)));
        let mut relation = json!({"a": name(a), "b": name(b)});
        if kind == 1 || kind == 3 {
            relation["point_a"] = POINTS[side_a].into();
            relation["point_b"] = (b < ELEMENTS).then_some(POINTS[side_b]).into();
        }
        let is_hidden_by = |piece: &Piece| {
            let (centre, half) = piece.body();
            let across = Vector2::new(to.y - from.y, from.x - to.x);
            overlap((nalgebra::center(&from, &to), (to - from).abs() / 2.0), (centre, half))
                && (centre - from).dot(&across).abs() < half.dot(&across.abs()) - 1e-9
        };
        let facing = |side: usize| own.normal(side).dot(&(centre(b) - own.centre));
        let (word, field, value, holds): (_, _, Value, _) = match kind {
            1 => (
                "distance",
                "limit",
                ((to - from).norm() * (1.0 + SLACK * random.random_range(0.01..1.0))).into(),
                (to - from).norm() > 0.1,
            ),
            2 => ("orient", "side_a", (side_a + 1).into(), (0..4).all(|side| facing(side) <= facing(side_a))),
            3 => (
                "sight",
                "width",
                Value::Null,
                from.x != to.x && from.y != to.y && !self.pieces.iter().any(is_hidden_by),
            ),
            _ => (
                "access",
                "width",
                ACCESS_WIDTH.into(),
                b < ELEMENTS && ways[a].iter().any(|way| ways[b].contains(way)),
            ),
        };
        (relation["kind"], relation[field]) = (word.into(), value);
        relation.as_object_mut()?.retain(|_, value| !value.is_null());
        (holds && !self.relations.contains(&relation)).then_some(relation)
    }

    pub fn json(&self) -> Value {
        let element = |(number, piece): (usize, &Piece)| {
            let ([w, d], u) = (piece.size.into(), piece.use_depth);
            let points = json!({"A": [w / 2.0, 0], "B": [w, d / 2.0], "C": [w / 2.0, d], "D": [0, d / 2.0]});
            let mut element = json!({"size": [w, d], "points": points});
            if u > 0.0 {
                element["use"] = json!([[0, -u], [w, -u], [w, 0], [0, 0]]);
            }
            (name(number), element)
        };
        let places = self.places.iter().enumerate().map(|(number, at)| (name(ELEMENTS + number), json!([at.x, at.y])));
        json!({
            "room": [[0, 0], [self.room.x, 0], [self.room.x, self.room.y], [0, self.room.y]],
            "places": Value::from_iter(places),
            "elements": Value::from_iter(self.pieces.iter().enumerate().map(element)),
            "relations": self.relations,
        })
    }

    pub fn document(&self) -> String {
        let problem = self.json();
        let tuples = |value: &Value| value.to_string().replace('[', "(").replace(']', ")");
        let outline = |value: &Value| {
            format!("[{}]", Vec::from_iter(value.as_array().into_iter().flatten().map(tuples)).join(", "))
        };
        let mut text = format!(
            "(format: 1, arrange: (\nroom: {},\nplaces: {},\nelements: {{\n",
            outline(&problem["room"]),
            tuples(&problem["places"])
        );
        for (name, element) in problem["elements"].as_object().into_iter().flatten() {
            let uses = element.get("use").map(|space| format!("Outline({})", outline(space))).unwrap_or_default();
            text += &format!(
                "{name:?}: (size: {}, points: {}, use: [{uses}]),\n",
                tuples(&element["size"]),
                tuples(&element["points"])
            );
        }
        text += "},\nrelations: [\n";
        for relation in &self.relations {
            let (kind, fields) = (relation["kind"].as_str().unwrap_or("?"), relation.as_object().into_iter().flatten());
            let fields = Vec::from_iter(
                fields.filter(|field| field.0 != "kind").map(|(field, value)| format!("{field}: {value}")),
            );
            text += &format!("{}{}({}),\n", kind[..1].to_uppercase(), &kind[1..], fields.join(", "));
        }
        text + "]))\n"
    }
}

fn name(thing: usize) -> String {
    if thing < ELEMENTS { format!("e{thing:02}") } else { format!("p{}", thing - ELEMENTS) }
}
