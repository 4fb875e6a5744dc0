//! Reads Druse's STL files back with `stl_io`, and checks them as a slicer would.

use std::collections::{HashMap, HashSet};
use std::path::Path;

#[derive(Debug)]
pub struct Printed {
    pub triangles: usize,
    pub volume: f64,
    /// Vertices - edges + faces: 2 for each shell, less 2 for each handle.
    pub characteristic: i64,
}

/// Panics unless the file is binary STL with nothing after its last triangle.
pub fn read_triangles(path: &Path) -> Vec<stl_io::Triangle> {
    let mut file = std::fs::File::open(path).unwrap();
    let triangles: Vec<_> = stl_io::create_stl_reader(&mut file).unwrap().map(Result::unwrap).collect();
    assert_eq!(file.metadata().unwrap().len(), 84 + 50 * triangles.len() as u64);
    triangles
}

/// Panics unless, with equal points welded, every triangle has an area and every edge has just two.
pub fn closed_mesh(path: &Path) -> Printed {
    let facets = read_triangles(path);
    let triangles = facets.len();
    let (mut numbers, mut edges, mut volume) = (HashMap::new(), HashSet::new(), 0.0);
    for facet in facets {
        let corners = facet.vertices.map(|vertex| vertex.0.map(|x| x + 0.0));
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
