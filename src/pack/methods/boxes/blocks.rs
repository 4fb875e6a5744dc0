//! Blocks: boxes that are placed together as one cuboid.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::geometry::Vector;
use crate::geometry::transform::{mix, round_bits};

/// About how many blocks are made. More offer better fits, and make every choice slower.
const MAX_BLOCKS: usize = 10_000;
/// Two blocks are joined only if their faces agree to about this relative tolerance.
const FACE_TOLERANCE: f64 = 0.04;

/// One item in one pose, grown by the clearance.
pub(super) struct PosedBox {
    pub item: usize,
    pub pose: usize,
    pub size: Vector,
}

#[derive(Clone, Copy)]
enum Composition {
    /// A posed box, and its number of repeats along each axis.
    Grid(u32, [u32; 3]),
    /// Two earlier blocks, one after the other along an axis.
    Pair(u32, u32, u8),
}

#[derive(Clone)]
pub(super) struct BoxBlock {
    pub size: Vector,
    /// The total volume of its boxes.
    pub volume: f64,
    pub boxes: u32,
    /// The items that it uses, in ascending order, each with a count.
    pub needs: SmallVec<[(u32, u32); 3]>,
    /// The shortest sides of any of its boxes along x and y.
    pub min_sides: [f64; 2],
    composition: Composition,
}

pub(super) struct BlockSet {
    pub posed_boxes: Vec<PosedBox>,
    pub blocks: Vec<BoxBlock>,
}

/// About `wanted` numbers from 1 to `max`, in geometric progression.
fn geometric_sample(limit: usize, wanted: usize) -> Vec<usize> {
    if limit <= wanted {
        return (1..=limit).collect();
    }
    let mut counts: Vec<usize> =
        (0..wanted).map(|n| (limit as f64).powf(n as f64 / (wanted - 1) as f64).round() as usize).collect();
    counts.dedup();
    counts
}

impl BlockSet {
    /// A block must fit into `max_size`, and boxes must fill at least `min_fill` of its volume.
    pub fn new(posed_boxes: Vec<PosedBox>, counts: &[usize], max_size: &Vector, min_fill: f64) -> Self {
        let mut blocks: Vec<BoxBlock> = Vec::new();
        let quota = 2.0 * MAX_BLOCKS as f64 / posed_boxes.len() as f64;
        for (number, PosedBox { item, size, .. }) in posed_boxes.iter().enumerate() {
            let (stock, limit) =
                (counts[*item], max_size.component_div(size).map(|limit| (limit as usize).min(counts[*item])));
            let product = limit.map(|limit| limit as f64).product().min(stock as f64 * (stock as f64).ln_1p().powi(2));
            let long = limit.iter().filter(|&&limit| limit > 1).count().max(1);
            let wanted = if product <= quota { usize::MAX } else { (quota.powf(1.0 / long as f64) as usize).max(2) };
            for x in geometric_sample(limit.x, wanted) {
                for y in geometric_sample(limit.y.min(stock / x), wanted) {
                    blocks.extend(geometric_sample(limit.z.min(stock / x / y), wanted).into_iter().map(|z| {
                        let (along, boxes) = (Vector::new(x as f64, y as f64, z as f64), (x * y * z) as u32);
                        let needs = smallvec![(*item as u32, boxes)];
                        let composition = Composition::Grid(number as u32, [x, y, z].map(|n| n as u32));
                        let (volume, min_sides) = (size.product() * f64::from(boxes), [size.x, size.y]);
                        BoxBlock { size: size.component_mul(&along), volume, boxes, needs, min_sides, composition }
                    }));
                }
            }
        }
        let mut set = Self { posed_boxes, blocks };
        set.join(counts, max_size, min_fill);
        set
    }

    /// Adds pairs of blocks, and pairs of those, the simplest first.
    fn join(&mut self, counts: &[usize], max_size: &Vector, min_fill: f64) {
        let identity = |block: &BoxBlock| {
            let of_size = (0..3).fold(0, |hash, axis| mix(hash, round_bits(block.size[axis] / max_size[axis] * 1e9)));
            block.needs.iter().fold(of_size, |hash, &(item, count)| mix(hash, u64::from(item) << 32 | u64::from(count)))
        };
        let mut known: FxHashSet<u64> = self.blocks.iter().map(identity).collect();
        let mut by_face: FxHashMap<(usize, [u64; 2]), Vec<u32>> = FxHashMap::default();
        let mut queue = Vec::from_iter(0..self.blocks.len());
        queue.sort_by_key(|&number| self.blocks[number].boxes);
        let (mut next, mut tries) = (0, 0);
        while let Some(&number) = queue.get(next).filter(|_| self.blocks.len() < MAX_BLOCKS && tries < 200 * MAX_BLOCKS)
        {
            next += 1;
            for axis in 0..3 {
                let face =
                    [1, 2].map(|step| round_bits(self.blocks[number].size[(axis + step) % 3].ln() / FACE_TOLERANCE));
                let partners = by_face.entry((axis, face)).or_default();
                partners.push(number as u32);
                tries += partners.len();
                for &other in partners.iter() {
                    let [a, b] = [number, other as usize].map(|number| &self.blocks[number]);
                    let mut size = a.size.sup(&b.size);
                    size[axis] = a.size[axis] + b.size[axis];
                    if size[axis] > max_size[axis] || a.volume + b.volume < min_fill * size.product() {
                        continue;
                    }
                    let mut needs: SmallVec<[(u32, u32); 3]> = a.needs.iter().chain(&b.needs).copied().collect();
                    needs.sort_unstable();
                    needs.dedup_by(|later, earlier| {
                        earlier.1 += if later.0 == earlier.0 { later.1 } else { 0 };
                        later.0 == earlier.0
                    });
                    let min_sides = [0, 1].map(|side| a.min_sides[side].min(b.min_sides[side]));
                    let composition = Composition::Pair(number as u32, other, axis as u8);
                    let (volume, boxes) = (a.volume + b.volume, a.boxes + b.boxes);
                    let block = BoxBlock { size, volume, boxes, needs, min_sides, composition };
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

    /// Calls `visit` with each box of a block that is placed at `at`, and with that box's position.
    pub fn unpack(&self, block: u32, at: Vector, visit: &mut impl FnMut(&PosedBox, Vector)) {
        match self.blocks[block as usize].composition {
            Composition::Pair(first, second, axis) => {
                self.unpack(first, at, visit);
                let length = self.blocks[first as usize].size[usize::from(axis)];
                self.unpack(second, at + Vector::ith(axis.into(), length), visit);
            }
            Composition::Grid(posed, [columns, rows, layers]) => {
                let posed = &self.posed_boxes[posed as usize];
                for n in 0..columns * rows * layers {
                    let cell = Vector::from([n % columns, n / columns % rows, n / columns / rows].map(f64::from));
                    visit(posed, at + cell.component_mul(&posed.size));
                }
            }
        }
    }
}
