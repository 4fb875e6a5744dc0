//! Blocks: boxes that are stowed together as one cuboid.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::geometry::Vector;
use crate::geometry::transform::{mix, round_bits};

/// About how many blocks are made. More offer better fits, and make every choice slower.
const MOST_BLOCKS: usize = 10_000;
/// Two blocks are joined only if their faces agree to about this share.
const LIKENESS: f64 = 0.04;

/// One item in one pose, grown by the clearance.
pub(super) struct Carton {
    pub item: usize,
    pub pose: usize,
    pub size: Vector,
}

#[derive(Clone, Copy)]
enum Make {
    /// A carton, so many times along each axis.
    Grid(u32, [u32; 3]),
    /// Two earlier blocks, one after the other along an axis.
    Pair(u32, u32, u8),
}

#[derive(Clone)]
pub(super) struct Block {
    pub size: Vector,
    /// Of its boxes.
    pub volume: f64,
    pub boxes: u32,
    /// How many it takes of each item, in order.
    pub needs: SmallVec<[(u32, u32); 3]>,
    /// The shortest sides of any of its boxes along x and y.
    pub finest: [f64; 2],
    make: Make,
}

pub(super) struct Catalogue {
    pub cartons: Vec<Carton>,
    pub blocks: Vec<Block>,
}

/// From 1 to `most`, about `wanted` of them, further apart as they grow.
fn thinned(most: usize, wanted: usize) -> Vec<usize> {
    if most <= wanted {
        return (1..=most).collect();
    }
    let mut counts: Vec<usize> =
        (0..wanted).map(|n| (most as f64).powf(n as f64 / (wanted - 1) as f64).round() as usize).collect();
    counts.dedup();
    counts
}

impl Catalogue {
    /// A block must fit into `room` and have at least `least_fill` of its volume in boxes.
    pub fn new(cartons: Vec<Carton>, counts: &[usize], room: &Vector, least_fill: f64) -> Self {
        let mut blocks: Vec<Block> = Vec::new();
        let quota = 2.0 * MOST_BLOCKS as f64 / cartons.len() as f64;
        for (number, Carton { item, size, .. }) in cartons.iter().enumerate() {
            let (stock, most) =
                (counts[*item], room.component_div(size).map(|most| (most as usize).min(counts[*item])));
            let product = most.map(|most| most as f64).product().min(stock as f64 * (stock as f64).ln_1p().powi(2));
            let long = most.iter().filter(|&&most| most > 1).count().max(1);
            let wanted = if product <= quota { usize::MAX } else { (quota.powf(1.0 / long as f64) as usize).max(2) };
            for x in thinned(most.x, wanted) {
                for y in thinned(most.y.min(stock / x), wanted) {
                    blocks.extend(thinned(most.z.min(stock / x / y), wanted).into_iter().map(|z| {
                        let (along, boxes) = (Vector::new(x as f64, y as f64, z as f64), (x * y * z) as u32);
                        let (needs, make) =
                            (smallvec![(*item as u32, boxes)], Make::Grid(number as u32, [x, y, z].map(|n| n as u32)));
                        Block {
                            size: size.component_mul(&along),
                            volume: size.product() * f64::from(boxes),
                            boxes,
                            needs,
                            finest: [size.x, size.y],
                            make,
                        }
                    }));
                }
            }
        }
        let mut catalogue = Self { cartons, blocks };
        catalogue.join(counts, room, least_fill);
        catalogue
    }

    /// Adds pairs of blocks, and pairs of those, the simplest first.
    fn join(&mut self, counts: &[usize], room: &Vector, least_fill: f64) {
        let identity = |block: &Block| {
            let of_size = (0..3).fold(0, |hash, axis| mix(hash, round_bits(block.size[axis] / room[axis] * 1e9)));
            block.needs.iter().fold(of_size, |hash, &(item, count)| mix(hash, u64::from(item) << 32 | u64::from(count)))
        };
        let mut known: FxHashSet<u64> = self.blocks.iter().map(identity).collect();
        let mut alike: FxHashMap<(usize, [u64; 2]), Vec<u32>> = FxHashMap::default();
        let mut queue = Vec::from_iter(0..self.blocks.len());
        queue.sort_by_key(|&number| self.blocks[number].boxes);
        let (mut next, mut tries) = (0, 0);
        while let Some(&number) =
            queue.get(next).filter(|_| self.blocks.len() < MOST_BLOCKS && tries < 200 * MOST_BLOCKS)
        {
            next += 1;
            for axis in 0..3 {
                let face = [1, 2].map(|step| round_bits(self.blocks[number].size[(axis + step) % 3].ln() / LIKENESS));
                let partners = alike.entry((axis, face)).or_default();
                partners.push(number as u32);
                tries += partners.len();
                for &other in partners.iter() {
                    let [a, b] = [number, other as usize].map(|number| &self.blocks[number]);
                    let mut size = a.size.sup(&b.size);
                    size[axis] = a.size[axis] + b.size[axis];
                    if size[axis] > room[axis] || a.volume + b.volume < least_fill * size.product() {
                        continue;
                    }
                    let mut needs: SmallVec<[(u32, u32); 3]> = a.needs.iter().chain(&b.needs).copied().collect();
                    needs.sort_unstable();
                    needs.dedup_by(|later, earlier| {
                        earlier.1 += if later.0 == earlier.0 { later.1 } else { 0 };
                        later.0 == earlier.0
                    });
                    let (finest, make) = (
                        [0, 1].map(|side| a.finest[side].min(b.finest[side])),
                        Make::Pair(number as u32, other, axis as u8),
                    );
                    let block =
                        Block { size, volume: a.volume + b.volume, boxes: a.boxes + b.boxes, needs, finest, make };
                    if block.needs.iter().all(|&(item, count)| count as usize <= counts[item as usize])
                        && known.insert(identity(&block))
                    {
                        queue.push(self.blocks.len());
                        self.blocks.push(block);
                    }
                }
            }
        }
    }

    /// Shows `visit` each box of a block that is at `at`, and where that is.
    pub fn unpack(&self, block: u32, at: Vector, visit: &mut impl FnMut(&Carton, Vector)) {
        match self.blocks[block as usize].make {
            Make::Pair(first, second, axis) => {
                self.unpack(first, at, visit);
                self.unpack(
                    second,
                    at + Vector::ith(axis.into(), self.blocks[first as usize].size[usize::from(axis)]),
                    visit,
                );
            }
            Make::Grid(carton, [columns, rows, layers]) => {
                let carton = &self.cartons[carton as usize];
                for n in 0..columns * rows * layers {
                    let cell = Vector::from([n % columns, n / columns % rows, n / columns / rows].map(f64::from));
                    visit(carton, at + cell.component_mul(&carton.size));
                }
            }
        }
    }
}
