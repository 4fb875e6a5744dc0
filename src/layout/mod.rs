//! The two kinds of layout: furniture in a room, and rooms from a graph.
//!
//! Both place prisms on the plane z = 0, and both give a [`FloorPlan`](crate::design::FloorPlan), from which the drawing
//! and the model are made.

pub(crate) mod furniture;
pub(crate) mod rooms;
