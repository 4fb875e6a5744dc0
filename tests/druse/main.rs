//! Druse as its users meet it: through documents, the library's door, and the command line.

mod annealing;
mod arranging;
mod command_line;
mod crystal;
mod docs;
mod edgar;
mod eisenscript;
mod fixtures;
mod fuzz;
mod gallery;
mod knapsacks;
mod library;
mod limits;
mod meshes;
mod mistakes;
mod nesting;
mod packing;
mod rooms;
mod rules;
mod safety;
mod saved;
mod searches;
mod stl;
mod structures;
mod text;
