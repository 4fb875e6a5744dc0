//! Files in and out, a module to a format.

pub(crate) mod design;
pub(crate) mod eisenscript;
pub(crate) mod file;
pub(crate) mod ron;
pub(crate) mod stl;
pub(crate) mod text;
