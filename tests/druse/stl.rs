//! A reader of binary STL that shares nothing with Druse, and sees a mesh as a slicer does.

use std::collections::{HashMap, HashSet};
use std::path::Path;

#[derive(Debug)]
pub struct Printed {
    pub triangles: usize,
    pub volume: f64,
    /// Vertices - edges + faces: 2 for each shell, less 2 for each handle.
    pub characteristic: i64,
}

/// Panics unless, with equal points welded, every triangle has an area and every edge has just two.
pub fn closed_mesh(path: &Path) -> Printed {
    let bytes = std::fs::read(path).unwrap();
    let triangles = u32::from_le_bytes(bytes[80..84].try_into().unwrap()) as usize;
    assert_eq!(bytes.len(), 84 + 50 * triangles);
    let (mut numbers, mut edges, mut volume) = (HashMap::new(), HashSet::new(), 0.0);
    for record in bytes[84..].chunks(50) {
        let float = |at: usize| f32::from_le_bytes(record[4 * at..][..4].try_into().unwrap()) + 0.0;
        let corners = [3, 6, 9].map(|first| [float(first), float(first + 1), float(first + 2)]);
        let [a, b, c] = corners.map(|corner| nalgebra::Vector3::from(corner).cast::<f64>());
        assert!((b - a).cross(&(c - a)).norm() > 0.0, "a triangle has no area");
        volume += a.dot(&b.cross(&c)) / 6.0;
        let [i, j, k] = corners.map(|corner| {
            let next = numbers.len();
            *numbers.entry(corner.map(f32::to_bits)).or_insert(next)
        });
        assert!([(i, j), (j, k), (k, i)].into_iter().all(|edge| edges.insert(edge)), "an edge has over two triangles");
    }
    assert!(edges.iter().all(|&(from, to)| edges.contains(&(to, from))), "an edge is open");
    Printed { triangles, volume, characteristic: (numbers.len() + triangles) as i64 - edges.len() as i64 / 2 }
}
