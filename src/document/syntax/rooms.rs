#[derive(Debug, serde::Deserialize)]
pub struct Rooms {}
