//! Builds a block with a square hole through it by Euler operators alone, and writes it as `block.stl`.
//!
//! `cargo run --no-default-features --example euler_solid`

use std::error::Error;

use druse::geometry::{Point, Transform, Vector};
use druse::kernel::{Corner, EulerError, FaceId, HalfEdgeId, Solid};
use druse::{Design, MeshOptions};

/// The corners of a square round the z axis, counter-clockwise.
fn square(reach: f64, z: f64) -> [Point; 4] {
    [(-reach, -reach), (reach, -reach), (reach, reach), (-reach, reach)].map(|(x, y)| Point::new(x, y, z))
}

/// Draws struts from a corner through some points, and closes them to a polygon. Returns the face inside it.
fn draw(solid: &mut Solid, from: Corner, [second, rest @ ..]: [Point; 3]) -> Result<FaceId, EulerError> {
    let first = solid.mev(from, second)?;
    let last = rest.into_iter().try_fold(first, |strut, point| solid.mev(strut.twin(), point))?;
    let closing = solid.mef(first, last.twin())?;
    Ok(solid.face_at(closing.twin()))
}

/// Raises a strut at each corner of a face, and joins their tips. The face is left on top of the new walls.
fn sweep(solid: &mut Solid, face: FaceId, by: Vector) -> Result<(), EulerError> {
    let sides: Vec<HalfEdgeId> = solid.half_edges(solid.outer_loop(face)).collect();
    let raise = |side: HalfEdgeId| solid.mev(side, solid.point(solid.origin(side)) + by);
    let struts: Vec<HalfEdgeId> = sides.into_iter().map(raise).collect::<Result<_, _>>()?;
    for (number, &strut) in struts.iter().enumerate() {
        solid.mef(strut.twin(), solid.next(struts[(number + 1) % struts.len()]))?;
    }
    Ok(())
}

fn block() -> Result<Solid, EulerError> {
    let (mut solid, height) = (Solid::new(), Vector::new(0.0, 0.0, 10.0));
    let [first, rest @ ..] = square(15.0, 0.0);
    let seed = solid.mvfs(first);
    let (bottom, top) = (solid.face_at(seed), draw(&mut solid, seed, rest)?);
    sweep(&mut solid, top, height)?;

    // The hole is drawn on the top from the end of a bridge, which then goes and leaves a ring.
    let [first, rest @ ..] = square(5.0, height.z);
    let side = solid.half_edges(solid.outer_loop(top)).next().expect("the top has sides");
    let bridge = solid.mev(side, first)?;
    let floor = draw(&mut solid, bridge.twin().into(), rest)?;
    solid.kemr(bridge)?;
    sweep(&mut solid, floor, -height)?;
    solid.kfmrh(bottom, floor)?;
    Ok(solid)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (solid, mut design) = (block()?, Design::default());
    println!("{:?}, volume {}", solid.counts(), solid.measures().volume);
    design.add_solid("block", solid, Transform::identity())?;
    design.write_mesh("block.stl", &MeshOptions::default())?;
    Ok(())
}

#[test]
fn the_block_is_a_valid_solid_with_one_handle() {
    let solid = block().unwrap();
    assert_eq!(solid.check(), Ok(()));
    assert_eq!((solid.counts().genus, solid.measures().volume), (1, (30.0 * 30.0 - 10.0 * 10.0) * 10.0));
}
