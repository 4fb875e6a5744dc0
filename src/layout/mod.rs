//! The two kinds of layout: furniture in a room, and rooms from a graph.
//!
//! Both place prisms on the plane z = 0, and both give a [`FloorPlan`](crate::design::FloorPlan) to draw and build.

pub(crate) mod furniture;
pub(crate) mod rooms;
