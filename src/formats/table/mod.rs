//! Tables, as spreadsheets save them.

pub(crate) mod parts_list;
